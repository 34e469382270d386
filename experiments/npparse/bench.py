"""Times npparse on the English Web Treebank, beside MaltParser 1.9.2, whose jar MALTPARSER names."""

import shlex
import sys
from collections.abc import Iterator

from experiments.benchmark import Comparison, Setting, main

_WORDS_ONLY = r"""awk -F'\t' -v OFS='\t' '$1 ~ /^[0-9]+$/ { $9 = $10 = "_"; print } !NF'"""
_TEXT_ONLY = r"""awk 'sub(/^# text = /, "") { print; print "" }'"""
_ONE_SENTENCE = r"""awk -F'\t' -v OFS='\t' 'NF && n < 5000 { $1 = ++n; print }'"""


def comparisons(setting: Setting) -> Iterator[Comparison]:
    ewt, text = shlex.quote(str(setting.data / "dep/en_ewt")), f"ewt-{setting.scale}.conll"
    setting.prepare("train.conll", f"gzip -dc {ewt}/train.conllu.gz | {_WORDS_ONLY} > train.conll")
    # The three parts twice over are 509,636 words.
    repeated = f"for _ in $(seq {2 * setting.scale}); do gzip -dc {ewt}/*.gz; done"
    setting.prepare(text, f"{repeated} | {_WORDS_ONLY} > {text}")
    setting.prepare("long.conll", f"{_ONE_SENTENCE} train.conll > long.conll")
    train, parse = f"npparse train {ewt}/train.conllu.gz -o ewt.model", f"npparse parse -m ewt.model {text}"
    training, parsing = {"npparse, with its tagger": train}, {"npparse": parse}
    if jar := setting.peer("MaltParser", "MALTPARSER"):
        malt = f"java -XX:+UseSerialGC -jar {shlex.quote(jar)} -c malt"
        training["Malt stacklazy"] = f"{malt} -i train.conll -m learn -a stacklazy -l liblinear"
        parsing["Malt stacklazy"] = f"{malt} -i {text} -o /dev/null -m parse"
    yield Comparison("train on EWT", training)
    for name, model in zip(training, ("ewt.model", "malt.mco"), strict=False):
        setting.prepare(model, f"test -e {model} || {training[name]}")
    yield Comparison(f"parse {510 * setting.scale:,},000 words", parsing)
    yield Comparison("parse on two threads", {"-j 1": parse, "-j 2": f"{parse} -j 2"})
    story = f"ewt-{setting.scale}.txt"
    setting.prepare(story, f"{repeated} | {_TEXT_ONLY} > {story}")
    yield Comparison("parse the same as raw text", {"npparse": f"npparse parse -m ewt.model --from text {story}"})
    # One load would be lost in the noise of Python's start.
    loading = "import npparse\nfor _ in range(100): npparse.load_model('ewt.model')"
    yield Comparison("load the model 100 times", {"npparse": shlex.join([sys.executable, "-c", loading])})
    yield Comparison("parse one sentence of 5,000 words", {"npparse": "npparse parse -m ewt.model long.conll"})


if __name__ == "__main__":
    main(comparisons)
