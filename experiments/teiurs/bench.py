"""teiurs beside a bare lxml parse, udapi and scorch. SCORCH names scorch's executable."""

import shlex
import sys
from collections.abc import Iterator
from pathlib import Path

from experiments.benchmark import Comparison, Setting, main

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
        *(f"teiurs convert key-{size}.jsonlines --to tei -o {size}.xml" for size in ("short", "long")),
        "teiurs convert key.jsonlines --to tei -o democrat/",
        "teiurs convert gum.conllu --to tei -o gum/",
        "mkdir -p ancor",
        f"for n in $(seq {115 * setting.scale}); do ln -sf {data}/coref/tei-urs/ancor/021_C-6.tei ancor/$n.xml; done",
    ]
    setting.prepare(folder, "; ".join(commands))
    return folder


def _single_documents(folder: str) -> Iterator[Comparison]:
    """Each compares the usual size with ten times that."""
    for job, command in (
        ("convert TEI to TEI", "teiurs convert {0}/{1}.xml --to tei --pointers anchors"),
        ("score", "teiurs score {0}/{1}.xml {0}/response-{1}.jsonlines"),
    ):
        sizes = {"30,000 tokens": "short", "300,000 tokens": "long"}
        yield Comparison(f"{job}, one document", {label: command.format(folder, size) for label, size in sizes.items()})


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
    if setting.scale == 1:
        yield from _single_documents(folder)
    yield Comparison(
        "convert CoNLL-2012 to TEI",
        {
            "the corpus": f"teiurs convert {folder}/key.conll --to tei",
            "a tenth of it": f"teiurs convert {folder}/key.conll --to conll2012 --shard 1/10 | teiurs convert --to tei",
        },
    )


if __name__ == "__main__":
    main(comparisons)
