"""Speed and memory of astarparse's latent grammars on CRAFT, beside the Berkeley Parser, both with 4 cycles.

BERKELEY_PARSER names its jar. Its training takes 20 minutes or more, so it is left out if BERKELEY_GRAMMAR names a
grammar that it has learned from CRAFT. The sample is every 15th test sentence of at most 40 words.
"""

import os
from collections.abc import Iterator
from shlex import quote

from experiments.benchmark import Comparison, Setting, main

_TRAIN = "astarparse train --pcfg latent --cycles 4"
_JAVA = "java -Dfile.encoding=UTF-8 -XX:MaxRAMPercentage=80 -XX:+UseSerialGC"
_TRAINER = "edu.berkeley.nlp.PCFGLA.GrammarTrainer -treebank SINGLEFILE -SMcycles 4"


def comparisons(setting: Setting) -> Iterator[Comparison]:
    train, test = (quote(str(setting.data / f"trees/craft/{split}.mrg.gz")) for split in ("train", "test"))
    jar, grammar = setting.peer("the Berkeley Parser", "BERKELEY_PARSER"), os.environ.get("BERKELEY_GRAMMAR")
    trees = setting.unpacked("train.mrg", setting.data / "trees/craft/train.mrg.gz")
    training = {"astarparse": f"{_TRAIN} {trees} -o {setting.scale}x.model"}
    berkeley = f"{_JAVA} -cp {quote(jar)} {_TRAINER}" if jar and not grammar else None
    if berkeley:
        training["Berkeley"] = f"{berkeley} -path {trees} -out {setting.scale}x.gr"
    yield Comparison("train on craft, with tuning", training)

    setting.prepare("1x.model", f"test -e 1x.model || {_TRAIN} {train} -o 1x.model")
    if berkeley:
        setting.prepare(
            "1x.gr", f"test -e 1x.gr || {{ gzip -dc {train} > in.mrg; {berkeley} -path in.mrg -out 1x.gr; }}"
        )
    setting.prepare(
        "sample.txt", f"astarparse convert {test} --to tokens --max-length 40 | awk 'NR % 15 == 1' > sample.txt"
    )
    sample = setting.repeated("sample.txt")
    parsing = {"astarparse": f"{sample} | astarparse parse -m 1x.model -o astarparse.out"}
    if jar:
        parsing[f"Berkeley, {os.path.basename(grammar)}" if grammar else "Berkeley"] = (
            f"{sample} | {_JAVA} -jar {quote(jar)} -gr {quote(grammar or '1x.gr')} > berkeley.out"
        )
    yield Comparison(f"parse the craft sample, {511 * setting.scale} sentences", parsing)


if __name__ == "__main__":
    main(comparisons)
