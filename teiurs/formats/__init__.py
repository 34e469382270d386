"""The table of formats. A format's module is imported when it is first used."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any

from teiurs.document import scope
from teiurs.formats.common import losses

if TYPE_CHECKING:
    from teiurs.document.model import Document
    from teiurs.formats.common.sources import Input
    from teiurs.formats.common.targets import Files, Target

_LAYOUT = (losses.markup, losses.metadata, losses.sentence_features)
_PLAIN_TEXT = (*_LAYOUT, losses.token_features, losses.segmentation, losses.nesting)
_BEYOND_CHAINS = (losses.other_units, losses.links, losses.schemas)
_RELATIONS = (losses.other_relations, losses.relation_features)
_SCHEMAS = (losses.schemas, losses.shared_mentions)
_CLUSTERS = (losses.spacing, losses.unit_details, *_RELATIONS, *_BEYOND_CHAINS)
_NOTHING_MORE = frozenset[str]()
_DESCRIBED = frozenset((scope.TYPES, scope.FEATURES))
_LINKED = _DESCRIBED | {scope.LINKS, scope.BRIDGES, scope.RELATIONS, scope.UNITS, scope.GAPS}


@dataclass(frozen=True)
class Format:
    reader: str | None
    """The module that has `read`."""
    writer: str | None = None
    """The module that has `write`, which gives text or files."""
    suffix: str = ""
    roots: tuple[str, ...] = ()
    """The root elements that it is known by."""
    pattern: str | None = None
    """Or how its files begin."""
    drops: tuple[losses.Loss, ...] = ()
    """What it cannot hold."""
    joins: bool = False
    """Whether documents simply follow each other in a file."""
    several_files: bool = False
    shared: str = ""
    """A pattern for those of them that all the documents of a folder have in common."""
    holds: frozenset[str] | None = None
    """What its files can say besides mentions and chains, unless the reader finds that out. None for anything."""
    layouts: tuple[str, ...] = ()
    """The values of --layout, the default first."""

    def read(self, source: "Input") -> "Iterator[Document]":
        read: Callable[[Input], Iterator[Document]] = _module(self.reader).read
        return read(source)

    def write(self, document: "Document", target: "Target") -> "Files":
        result = _module(self.writer).write(document, target)
        return {target.stem + self.suffix: result} if isinstance(result, str) else dict(result)


def _module(name: str | None) -> Any:
    return import_module(f"{__name__}.{name}")


_CONLLU_ROW = r"[01]([-.]\d+)?((\t[^\t\n]*){5,9}|( +\S+){7,9})[ \t\r]*(\n|$)"

FORMATS = {
    "tei": Format(
        "tei.reading.reader", "tei.writing.writer", ".xml", ("TEI", "teiCorpus", "text"), layouts=("tei", "paper")
    ),
    "txm": Format("editors.txm", "editors.txm", ".xml", several_files=True),
    "glozz": Format("editors.glozz", "editors.glozz", ".aa", ("annotations",), drops=_PLAIN_TEXT, several_files=True),
    "analec": Format(
        "tei.reading.reader",
        "editors.analec",
        ".xml",
        drops=(*_LAYOUT, losses.token_features, losses.flat_segmentation),
    ),
    "webanno": Format(
        "editors.webanno.reader",
        "editors.webanno.writer",
        ".tsv",
        pattern=r"\s*#FORMAT=WebAnno",
        drops=(*_LAYOUT, losses.token_features, losses.nesting, losses.other_units, losses.schemas),
        layouts=("chains", "spans"),
    ),
    "xmi": Format(
        "editors.xmi.reader",
        "editors.xmi.writer",
        ".xmi",
        ("XMI",),
        drops=(*_LAYOUT, losses.token_features, losses.other_units),
        layouts=("dkpro", "corefannotator"),
    ),
    "sacr": Format(
        "editors.sacr",
        "editors.sacr",
        ".sacr",
        pattern=r"(\s*#.*\n)*?\s*#(textid|textmetadata) ?:|(\s*#.*\n)*+([^{}<\t\"]*|[^{}<\t\"][^{}<\t]*)\{\w+(:\w+=| )",
        drops=(
            losses.markup,
            losses.sentence_features,
            losses.token_features,
            losses.segmentation,
            losses.nesting,
            *_RELATIONS,
            losses.other_units,
            losses.links,
            losses.other_schemas,
        ),
        holds=_DESCRIBED | scope.of_features(["name"], "chain"),
    ),
    "booknlp": Format(
        "resolvers.booknlp", pattern=r"COREF *\tstart_token *\t|paragraph_ID *\tsentence_ID *\t", holds=_NOTHING_MORE
    ),
    "conll2012": Format(
        "corpora.conll2012",
        "corpora.conll2012",
        ".conll",
        pattern=r"\s*(#.*\n\s*)*?# *begin document",
        drops=(*_LAYOUT, losses.paragraphs, *_CLUSTERS),
        holds=_NOTHING_MORE,
        joins=True,
    ),
    "corefud": Format(
        "corefud.reader",
        "corefud.writer",
        ".conllu",
        pattern=rf"\s*(#.*\n\s*)*?(# ?(newdoc|sent_id|global\.|text ?=)|{_CONLLU_ROW})",
        drops=(losses.markup, losses.nesting, *_BEYOND_CHAINS),
        holds=_DESCRIBED | {scope.BRIDGES, scope.GAPS, scope.EMPTY},
        joins=True,
    ),
    "jsonlines": Format(
        "resolvers.jsonlines",
        "resolvers.jsonlines",
        ".jsonlines",
        pattern=r"\s*\{",
        drops=(losses.markup, losses.sentence_features, *_CLUSTERS),
        holds=_NOTHING_MORE,
        joins=True,
    ),
    "brat": Format(
        "editors.brat",
        "editors.brat",
        ".ann",
        pattern=r"\s*[TREAMN#*]\d*\t\S+ ",
        drops=(*_PLAIN_TEXT, *_SCHEMAS),
        holds=_LINKED | {scope.EMPTY},
        several_files=True,
    ),
    "mmax2": Format(
        "editors.mmax2.reader",
        "editors.mmax2.writer",
        ".mmax",
        ("mmax_project",),
        drops=(
            *_LAYOUT,
            losses.spacing,
            losses.nesting,
            losses.relation_features,
            losses.chain_details,
            losses.shared_mentions,
        ),
        holds=_LINKED,
        several_files=True,
        shared=r"common_paths\.xml|(schemes|styles)/.*|.*\.dtd",
    ),
    "sgml": Format(
        "corpora.sgml",
        "corpora.sgml",
        ".sgml",
        ("DOC", "doc"),
        r"(?is).*<COREF\s",
        drops=(*_PLAIN_TEXT, *_RELATIONS, *_BEYOND_CHAINS),
        holds=_DESCRIBED,
        layouts=("ontonotes", "muc"),
        joins=True,
    ),
    "ancor": Format("corpora.ancor", roots=("ANCOR",)),
    "transcriber": Format("corpora.transcriber", roots=("Trans",)),
    "pcc": Format("corpora.pcc"),
    "text": Format("text", holds=_NOTHING_MORE),
    "csv": Format(None, "csv", ".csv", drops=(*_LAYOUT, losses.token_features), joins=True),
}
READABLE = [name for name, form in FORMATS.items() if form.reader]
WRITABLE = [name for name, form in FORMATS.items() if form.writer]
