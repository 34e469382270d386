"""Times npparse on the English Web Treebank, beside MaltParser 1.9.2, whose jar MALTPARSER names."""

import shlex
import sys
from collections.abc import Iterator
from dataclasses import replace

from experiments.benchmark import Comparison, Setting, main

_WORDS_ONLY = r"""awk -F'\t' -v OFS='\t' '$1 ~ /^[0-9]+$/ { $9 = $10 = "_"; print } !NF'"""
_TEXT_ONLY = r"""awk 'sub(/^# text = /, "") { print; print "" }'"""
_ONE_SENTENCE = r"""awk -F'\t' -v OFS='\t' -v words=$words 'NF && n < words { $1 = ++n; print }'"""


def _training(setting: Setting, malt: str | None) -> dict[str, str]:
    name = f"{setting.scale}x"
    treebank = setting.unpacked("train.conllu", setting.data / "dep/en_ewt/train.conllu.gz")
    setting.prepare(f"{name}.train.conll", f"{_WORDS_ONLY} {treebank} > {name}.train.conll")
    commands = {"npparse, with its tagger": f"npparse train {treebank} -o {name}.model"}
    if malt:
        commands["Malt stacklazy"] = f"{malt} -c {name} -i {name}.train.conll -m learn -a stacklazy -l liblinear"
    return commands


def comparisons(setting: Setting) -> Iterator[Comparison]:
    jar = setting.peer("MaltParser", "MALTPARSER")
    malt = jar and f"java -XX:+UseSerialGC -XX:MaxRAMPercentage=80 -jar {shlex.quote(jar)}"
    yield Comparison("train on EWT", _training(setting, malt))
    for model, command in zip(
        ("1x.model", "1x.mco"), _training(replace(setting, scale=1), malt).values(), strict=False
    ):
        setting.prepare(model, f"test -e {model} || {command}")

    ewt, text = shlex.quote(str(setting.data / "dep/en_ewt")), f"ewt-{setting.scale}.conll"
    # The three parts twice over are 509,636 words.
    repeated = f"for _ in $(seq {2 * setting.scale}); do gzip -dc {ewt}/*.gz; done"
    setting.prepare(text, f"{repeated} | {_WORDS_ONLY} > {text}")
    parse = f"npparse parse -m 1x.model {text}"
    parsing = {"npparse": parse}
    if malt:
        parsing["Malt stacklazy"] = f"{malt} -c 1x -i {text} -o /dev/null -m parse"
    yield Comparison(f"parse {510 * setting.scale:,},000 words", parsing)
    yield Comparison("parse on two threads", {"-j 1": parse, "-j 2": f"{parse} -j 2"})
    story = f"ewt-{setting.scale}.txt"
    setting.prepare(story, f"{repeated} | {_TEXT_ONLY} > {story}")
    yield Comparison("parse the same as raw text", {"npparse": f"npparse parse -m 1x.model --from text {story}"})
    words = 5000 * setting.scale
    setting.prepare(f"{words}.conll", f"words={words}; {_ONE_SENTENCE} 1x.train.conll > {words}.conll")
    long = f"npparse parse -m 1x.model --max-length {words} {words}.conll"
    yield Comparison(f"parse one sentence of {words:,} words", {"npparse": long})
    if setting.scale == 1:
        # One load would be lost in the noise of Python's start.
        loading = "import npparse\nfor _ in range(100): npparse.load_model('1x.model')"
        yield Comparison("load the model 100 times", {"npparse": shlex.join([sys.executable, "-c", loading])})


if __name__ == "__main__":
    main(comparisons)
