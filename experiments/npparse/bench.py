"""Times npparse on the English Web Treebank, beside MaltParser 1.9.2, whose jar MALTPARSER names."""

import shlex
import sys
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from experiments.benchmark import Comparison, Setting, main

_WORDS_ONLY = r"""awk -F'\t' -v OFS='\t' '$1 ~ /^[0-9]+$/ { $9 = $10 = "_"; print } !NF'"""
_TEXT_ONLY = r"""awk 'sub(/^# text = /, "") { print; print "" }'"""
_ONE_SENTENCE = r"""awk -F'\t' -v OFS='\t' -v words=$words 'NF && n < words { $1 = ++n; print }'"""


def _treebank(setting: Setting) -> str:
    return setting.unpacked("train.conllu", setting.data / "dep/en_ewt/train.conllu.gz")


def _words(setting: Setting) -> str:
    """The treebank without the comments, ranges and empty nodes that Malt cannot read."""
    name = f"{setting.scale}x.train.conll"
    setting.prepare(name, f"{_WORDS_ONLY} {_treebank(setting)} > {name}")
    return name


def _train(setting: Setting, model: str) -> str:
    return f"npparse train {_treebank(setting)} -o {model}"


def _malt(jar: str, model: str) -> str:
    return f"java -XX:+UseSerialGC -XX:MaxRAMPercentage=80 -jar {shlex.quote(jar)} -c {model.removesuffix('.mco')}"


def _train_malt(jar: str, setting: Setting, model: str) -> str:
    return f"{_malt(jar, model)} -i {_words(setting)} -m learn -a stacklazy -l liblinear"


def comparisons(setting: Setting) -> Iterator[Comparison]:
    jar = setting.peer("MaltParser", "MALTPARSER")
    training = {"npparse, with its tagger": setting.training("model", _train)}
    if jar:
        training["Malt stacklazy"] = setting.training("mco", partial(_train_malt, jar))
    yield Comparison("train on EWT", training)

    model = setting.trained("model", _train)
    ewt, text = shlex.quote(str(setting.data / "dep/en_ewt")), f"ewt-{setting.scale}.conll"
    # The three parts twice over are 509,636 words.
    repeated = f"for _ in $(seq {2 * setting.scale}); do gzip -dc {ewt}/*.gz; done"
    setting.prepare(text, f"{repeated} | {_WORDS_ONLY} > {text}")
    parse = f"npparse parse -m {model} {text}"
    parsing = {"npparse": parse}
    if jar:
        malt = _malt(jar, setting.trained("mco", partial(_train_malt, jar)))
        parsing["Malt stacklazy"] = f"{malt} -i {text} -o /dev/null -m parse"
    yield Comparison(f"parse {510 * setting.scale:,},000 words", parsing)
    # Two processes that share nothing show how much of two cores the machine really gives.
    both = f"{parse} & {parse}; wait $!"
    yield Comparison("parse on two threads", {"-j 1": parse, "-j 2": f"{parse} -j 2", "-j 1, twice at once": both})
    story = f"ewt-{setting.scale}.txt"
    setting.prepare(story, f"{repeated} | {_TEXT_ONLY} > {story}")
    yield Comparison("parse the same as raw text", {"npparse": f"npparse parse -m {model} --from text {story}"})
    words = 5000 * setting.scale
    usual = _words(replace(setting, scale=1))
    setting.prepare(f"{words}.conll", f"words={words}; {_ONE_SENTENCE} {usual} > {words}.conll")
    long = f"npparse parse -m {model} --max-length {words} {words}.conll"
    yield Comparison(f"parse one sentence of {words:,} words", {"npparse": long})
    if setting.scale == 1:
        # One load would be lost in the noise of Python's start.
        loading = f"import npparse\nfor _ in range(100): npparse.load_model({model!r})"
        yield Comparison("load the model 100 times", {"npparse": shlex.join([sys.executable, "-c", loading])})


if __name__ == "__main__":
    main(comparisons)
