"""Speed and memory of astarparse on CRAFT, beside the Stanford Parser.

STANFORD_PARSER names its jar. The sample is every 15th test sentence of at most 40 words. Stanford needs minutes for
that, so both programs also parse every 4th sentence of the sample.
"""

from collections.abc import Iterator
from shlex import quote

from experiments.astarparse.craft import prepare_sample, training_trees
from experiments.benchmark import Comparison, Setting, main

_STANFORD = "edu.stanford.nlp.parser.lexparser.LexicalizedParser"
_FOR_STANFORD = r"sed -E 's/\((CAPTION|CIT|HEADING|TITLE) /(FRAG /g; s/ STOP\)/ Stop)/g'"
"""Stanford stops at a category that it has no head rule for, and version 2.0.5 at the word STOP."""


def _train(setting: Setting, model: str) -> str:
    return f"astarparse train {training_trees(setting)} -o {model}"


def comparisons(setting: Setting) -> Iterator[Comparison]:
    train, test = (quote(str(setting.data / f"trees/craft/{split}.mrg.gz")) for split in ("train", "test"))
    yield Comparison("train on craft, with tuning", {"astarparse": setting.training("model", _train)})
    prepare_sample(setting)
    setting.prepare("quarter.txt", "awk 'NR % 4 == 1' sample.txt > quarter.txt")
    setting.prepare("longest.txt", f"astarparse convert {train} --to tokens --min-length 376 > longest.txt")
    setting.prepare("long.txt", f"astarparse convert {test} --to tokens --min-length 98 --max-length 102 > long.txt")
    parse = f"astarparse parse -m {setting.trained('model', _train)}"
    sample, quarter = (setting.repeated(name) for name in ("sample.txt", "quarter.txt"))
    yield Comparison(f"parse the craft sample, {511 * setting.scale} sentences", {"astarparse": f"{sample} | {parse}"})
    commands = {"astarparse": f"{quarter} | {parse}"}
    if jar := setting.peer("the Stanford Parser", "STANFORD_PARSER"):
        stanford = f"java -Xmx4g -XX:+UseSerialGC -cp {quote(jar)} {_STANFORD}"
        setting.prepare("stanford.mrg", f"astarparse convert {train} | {_FOR_STANFORD} > stanford.mrg")
        setting.prepare(
            "stanford.ser", f"{stanford} -goodFactored -saveToSerializedFile stanford.ser -train stanford.mrg"
        )
        options = "-encoding UTF-8 -sentences newline -tokenized -outputFormat oneline"
        commands["Stanford goodFactored"] = (
            f"{quarter} > in.txt; {stanford} {options} stanford.ser in.txt > stanford.out"
        )
    yield Comparison(f"parse a quarter of the sample, {128 * setting.scale} sentences", commands)
    for job, name in (
        ("the test sentences of 98 to 102 words", "long.txt"),
        ("the sentence of 376 words", "longest.txt"),
    ):
        yield Comparison(f"parse {job}", {"astarparse": f"{setting.repeated(name)} | {parse}"})


if __name__ == "__main__":
    main(comparisons)
