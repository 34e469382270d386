"""teiurs beside its first release, a bare lxml parse, udapi and scorch.

RELEASE names the folder with the first release's executables, and SCORCH names scorch's executable.
"""

import shlex
import sys
from collections.abc import Iterator
from pathlib import Path

from experiments.benchmark import Comparison, Setting, main
from experiments.teiurs.corpus import GROWTH

PYTHON = shlex.quote(sys.executable)
ROOT = shlex.quote(str(Path(__file__).parents[2]))
_PARSE = "import sys; from lxml import etree; all(etree.parse(name) is not None for name in sys.argv[1:])"
_UDAPI = "import sys, udapi; udapi.Document(sys.argv[1])"


def _prepare(setting: Setting) -> str:
    folder, data = f"x{setting.scale}", shlex.quote(str(setting.data))
    commands = [
        f"PYTHONPATH={ROOT} {PYTHON} -m experiments.teiurs.corpus {data} {folder} --scale {setting.scale}",
        f"cd {folder}",
        *(f"teiurs convert {side}.jsonlines --to conll2012 -o {side}.conll" for side in ("key", "response")),
        "teiurs convert key-long.jsonlines --to tei -o long.xml",
        "teiurs convert key.conll --to tei -o key.xml",
        "teiurs convert key.jsonlines --to tei -o democrat/",
        "teiurs convert gum.conllu --to tei -o gum/",
        "mkdir -p ancor",
        f"for n in $(seq {115 * setting.scale}); do ln -sf {data}/coref/tei-urs/ancor/021_C-6.tei ancor/$n.xml; done",
    ]
    setting.prepare(folder, "; ".join(commands))
    return folder


def _beside_release(setting: Setting, folder: str) -> Iterator[Comparison]:
    release = setting.peer("the first release", "RELEASE")
    jobs = {
        "convert CoNLL-2012 to TEI": "key.conll --to tei",
        "convert TEI to TEI": "key.xml --to tei",
        "convert TEI to TEI, 300,000 tokens in one document": "long.xml --to tei",
        "convert TEI to TEI with anchors, 300,000 tokens in one document": "long.xml --to tei --pointers anchors",
    }
    for job, arguments in jobs.items():
        commands = {"teiurs": f"teiurs convert {folder}/{arguments}"}
        commands |= {"first release": f"{shlex.quote(release)}/{commands['teiurs']}"} if release else {}
        commands |= {"-j 2": f"{commands['teiurs']} -j 2"} if arguments.startswith("key") else {}
        yield Comparison(job, commands)
    files = f"teiurs convert {folder}/democrat --to tei"
    yield Comparison("convert TEI to TEI, a file a document", {"teiurs": files, "-j 2": f"{files} -j 2"})


def _growth(folder: str) -> Iterator[Comparison]:
    """Linear growth gives a ratio of at most 4."""
    for job, command in (
        ("diff, one chain against many", "teiurs diff {0}/chain-{1}.jsonlines {0}/fives-{1}.jsonlines || test $? = 1"),
        ("diff, nested mentions", "teiurs diff {0}/nest-{1}.jsonlines {0}/shifted-{1}.jsonlines || test $? = 1"),
        ("score --match partial, one chain", "teiurs score --match partial {0}/{{chain,fives}}-{1}.jsonlines"),
        ("score --match partial, nested", "teiurs score --match partial {0}/{{nest,shifted}}-{1}.jsonlines"),
    ):
        yield Comparison(f"growth of {job}", {f"{size:,} mentions": command.format(folder, size) for size in GROWTH})


def comparisons(setting: Setting) -> Iterator[Comparison]:
    """`stats` reads every annotation and builds the chains."""
    folder = _prepare(setting)
    for name, kind in ("democrat", "mentions and chains"), ("gum", "with syntax"), ("ancor", "ANCOR's dialect"):
        files = f"{folder}/{name}/*.xml"
        yield Comparison(
            f"read TEI, {kind}", {"teiurs": f"teiurs stats {files}", "lxml": f"{PYTHON} -c '{_PARSE}' {files}"}
        )
    file = f"{folder}/gum.conllu"
    yield Comparison("read CorefUD", {"teiurs": f"teiurs stats {file}", "udapi": f"{PYTHON} -c '{_UDAPI}' {file}"})
    scorch = setting.peer("scorch", "SCORCH")
    yield Comparison(
        "score, all metrics",
        {
            "teiurs, JSON lines": f"teiurs score {folder}/key.jsonlines {folder}/response.jsonlines",
            "teiurs, CoNLL-2012": f"teiurs score {folder}/key.conll {folder}/response.conll",
            **({"scorch": f"{scorch} {folder}/key.scorch {folder}/response.scorch"} if scorch else {}),
        },
    )
    yield from _beside_release(setting, folder)
    yield from _growth(folder)


if __name__ == "__main__":
    main(comparisons, repeats=1)
