"""Mends what has one right answer, and lists the rest."""

from dataclasses import dataclass
from itertools import chain

from quintet.binary import Readable
from quintet.errors import located
from quintet.outputs import Writable
from teiurs import reading
from teiurs.checking import prune
from teiurs.detection import format_of
from teiurs.formats import FORMATS
from teiurs.model import Document
from teiurs.options import ReadOptions, WriteOptions
from teiurs.problems import Problem, grouped
from teiurs.sources import open_input, rereadable
from teiurs.validation import Findings, all_problems
from teiurs.writing import write


@dataclass(frozen=True)
class Repairs:
    mended: list[Problem]
    left: Findings

    def __str__(self) -> str:
        done = (f"mended {len(g)} × {g[0].rule}, such as: {g[0].message}; {g[0].mend}" for g in grouped(self.mended))
        lines = (located(text, g[0].file, g[0].line) for text, g in zip(done, grouped(self.mended), strict=True))
        return "".join(f"{line}\n" for line in lines) + self.left.report().removesuffix("\n") + " left\n"


def repair(
    file: Readable,
    output: Writable = "-",
    *,
    source_format: str | None = None,
    target_format: str | None = None,
    encoding: str | None = None,
) -> Repairs:
    """Writes the file mended: in its own format if that is a stream of documents, else as TEI.

    In TEI, an annotation that cannot be mended stays as it is; other formats count it as lost.
    """
    again, options = rereadable(file), ReadOptions(source_format, encoding, thorough=True)
    with open_input(reading.inputs(again(), options)[0][0], options) as source:
        own = format_of(source)
    name = target_format or (own if FORMATS[own].joins else "tei")
    found: list[list[Problem]] = []

    def mended(document: Document) -> Document:
        found.append(all_problems(document))
        if name == "tei":
            _drop_empty_schemas(document)
        else:
            prune(document)
        return document

    documents = map(mended, reading.read_documents(again(), options))
    first = next(documents)
    pointers = first.markup.pointers if first.markup and own == name else "words"
    write(chain([first], documents), output, target_format=name, options=WriteOptions(pointers=pointers))
    problems = list(chain.from_iterable(found))
    return Repairs([p for p in problems if p.mend], Findings([p for p in problems if not p.mend], len(found)))


def _drop_empty_schemas(document: Document) -> None:
    wanted = document.pointed_to()
    document.schemas = [schema for schema in document.schemas if schema.members or schema.id in wanted]
