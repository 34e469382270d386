"""Speed and memory of astarparse's latent grammars on CRAFT, beside the Berkeley Parser with 4 cycles.

BERKELEY_PARSER names its jar. Its training takes 20 minutes or more, so it is left out if BERKELEY_GRAMMAR names a
grammar that it has learned from CRAFT. The sample is every 15th test sentence of at most 40 words.
"""

import os
from collections.abc import Iterator
from shlex import quote

from experiments.benchmark import Comparison, Setting, main

_JAVA = "java -Dfile.encoding=UTF-8 -Xmx4g -XX:+UseSerialGC"
_TRAINER = "edu.berkeley.nlp.PCFGLA.GrammarTrainer -path train.mrg -out berkeley.gr -treebank SINGLEFILE -SMcycles 4"


def comparisons(setting: Setting) -> Iterator[Comparison]:
    train, test = (quote(str(setting.data / f"trees/craft/{split}.mrg.gz")) for split in ("train", "test"))
    jar, grammar = setting.peer("the Berkeley Parser", "BERKELEY_PARSER"), os.environ.get("BERKELEY_GRAMMAR")
    training = {"astarparse": f"astarparse train {train} --pcfg latent -o latent.model"}
    if jar and not grammar:
        training["Berkeley"] = f"gzip -dc {train} > train.mrg; {_JAVA} -cp {quote(jar)} {_TRAINER}"
    yield Comparison("train on craft, with tuning", training)

    setting.prepare("latent.model", f"test -e latent.model || {training['astarparse']}")
    if "Berkeley" in training:
        setting.prepare("berkeley.gr", f"test -e berkeley.gr || {{ {training['Berkeley']}; }}")
    setting.prepare(
        "sample.txt", f"astarparse convert {test} --to tokens --max-length 40 | awk 'NR % 15 == 1' > sample.txt"
    )
    sample = f"cat {' '.join(['sample.txt'] * setting.scale)}"
    parsing = {"astarparse": f"{sample} | astarparse parse -m latent.model -o astarparse.out"}
    if jar:
        parsing[f"Berkeley, {os.path.basename(grammar)}" if grammar else "Berkeley"] = (
            f"{sample} | {_JAVA} -jar {quote(jar)} -gr {quote(grammar or 'berkeley.gr')} > berkeley.out"
        )
    yield Comparison(f"parse the craft sample, {511 * setting.scale} sentences", parsing)


if __name__ == "__main__":
    main(comparisons)
