"""Times training, alignment and translation on Hansard.

EFLOMAL is the program eflomal-align. MOSES2 is the program moses2, and MOSES_INI the configuration of a system that was
trained on hansard-fr-en.
"""

from collections.abc import Iterator
from pathlib import Path
from shlex import quote

from experiments.benchmark import Comparison, Setting, main


def comparisons(setting: Setting) -> Iterator[Comparison]:
    hansard = setting.data / "parallel" / "hansard-fr-en"
    source, target = (setting.unpacked(f"train.{side}", hansard / f"train.{side}.gz") for side in ("fr", "en"))
    yield Comparison("train on Hansard", {"overlapmt": f"overlapmt train {source} {target} -o timed.model"})
    yield _alignment(setting)
    yield _translation(setting, hansard)


def _alignment(setting: Setting) -> Comparison:
    gold = setting.data / "parallel" / "hansard-align-fr-en"
    source, target = (
        setting.unpacked(f"align.{side}", *(gold / f"{part}.{side}.gz" for part in ("test", "dev", "train")))
        for side in ("fr", "en")
    )
    commands = {"overlapmt": f"overlapmt align {source} {target} --symmetrize intersection -o intersection.links"}
    if eflomal := setting.peer("eflomal", "EFLOMAL"):
        files = f"-s {source} -t {target} -f forward.links -r reverse.links"
        commands["eflomal"] = f"OMP_NUM_THREADS=1 {quote(eflomal)} {files} --overwrite"
    return Comparison("align Hansard in both directions", commands)


def _translation(setting: Setting, hansard: Path) -> Comparison:
    french, english = (quote(str(hansard / f"train.{side}.gz")) for side in ("fr", "en"))
    setting.prepare("fr-en.model", f"overlapmt train {french} {english} -o fr-en.model")
    setting.prepare("en.pylm", f"pylm train {english} --order 5 -o en.pylm")
    test = setting.unpacked("test.fr", hansard / "test.fr.gz")
    commands = {
        "overlapmt translate": f"overlapmt translate -m fr-en.model --lm en.pylm {test}",
        "overlapmt match, then decode": f"overlapmt match -m fr-en.model {test} | overlapmt decode --lm en.pylm",
    }
    if (moses := setting.peer("Moses2", "MOSES2")) and (configuration := setting.peer("Moses2", "MOSES_INI")):
        commands["Moses2"] = f"{quote(moses)} -f {quote(configuration)} -threads 1 < {test}"
    return Comparison(f"translate {1000 * setting.scale} Hansard sentences", commands)


if __name__ == "__main__":
    main(comparisons)
