"""BookNLP's output: `X.tokens` and `X.entities`, and `X.quotes` for the speakers. All are tables with a header."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from quintet.errors import DataError, excerpt
from quintet_ext.teiurs.tei_tree import EMPTY_FORM
from teiurs.document.coreference import CHAIN, MENTION
from teiurs.document.model import Document, Schema, Unit
from teiurs.document.segmentation import from_words
from teiurs.formats.common.sources import Input, Part
from teiurs.formats.resolvers.changes import check_quotes

Row = tuple[int, dict[str, str]]
"""A line's number, and its cells by the names of their columns."""

_TOKEN_FEATURES = {"lemma": "lemma", "POS_tag": "pos", "fine_POS_tag": "xpos"}
_TOKEN_NUMBERS = ("paragraph_ID", "sentence_ID", "token_ID_within_document", "byte_onset", "byte_offset")


def read(source: Input) -> Iterator[Document]:
    entities, tokens = source.pair(".entities", ".tokens")
    rows = [cells for _, cells in _rows(tokens, _TOKEN_NUMBERS, "word")]
    document = _text(source.document_name(), rows)
    document.file = entities.name
    indexes = {cells["token_ID_within_document"]: index for index, cells in enumerate(rows)}
    members: defaultdict[str, list[str]] = defaultdict(list)
    for line, cells in _rows(entities, ("start_token", "end_token"), "COREF"):
        run = _run(indexes, cells["start_token"], cells["end_token"], entities, line)
        span = document.tokens.starts[run[0]], document.tokens.ends[run[-1]]
        features = {name: cells[name] for name in ("prop", "cat") if cells.get(name)}
        document.units.append(Unit(f"m{len(document.units) + 1}", MENTION, (span,), features, line))
        check_quotes(document, [(document.units[-1], cells["text"])] if cells.get("text") else [])
        if cells["COREF"] != "-1":
            members[cells["COREF"]].append(document.units[-1].id)
    document.schemas = [Schema(f"e{label}", CHAIN, tuple(ids)) for label, ids in members.items()]
    if path := source.find(*source.companions(".quotes")):
        for line, cells in _rows(quotes := source.part(path), ("quote_start", "quote_end"), "char_id"):
            if cells["char_id"].isdecimal():
                run = _run(indexes, cells["quote_start"], cells["quote_end"], quotes, line)
                document.tokens.features.setdefault("speaker", {}).update(dict.fromkeys(run, f"e{cells['char_id']}"))
    yield document


def _rows(part: Part, numbers: tuple[str, ...], other: str) -> Iterator[Row]:
    """The table must have these columns, and the first ones must hold numbers."""
    header, *lines = [[cell.strip(" ") for cell in line.split("\t")] for line in part.lines()] or [[]]
    if missing := [name for name in (*numbers, other) if name not in header]:
        raise DataError(f"found no column {missing[0]}, expected the header that BookNLP writes", part.name, 1)
    for number, row in enumerate(lines, 2):
        cells = dict(zip(header, row, strict=False))
        if other in cells and all(cells.get(name, "").isdecimal() for name in numbers):
            yield number, cells
        elif "".join(row).strip():
            found = excerpt("\t".join(row))
            raise DataError(f"found {found}, expected a row with numbers under {', '.join(numbers)}", part.name, number)


def _run(indexes: dict[str, int], first: str, last: str, part: Part, line: int) -> range:
    if first in indexes and (run := range(indexes[first], indexes.get(last, -1) + 1)):
        return run
    found = f"found the tokens {first} to {last}, expected some of the {len(indexes)} in the .tokens file"
    raise DataError(f"{found}; take both files from one run of BookNLP", part.name, line)


def _text(name: str, rows: list[dict[str, str]]) -> Document:
    pairs = list(enumerate(pairwise(rows), 1))
    sentences, paragraphs = ([i for i, (a, b) in pairs if a[key] != b[key]] for key in ("sentence_ID", "paragraph_ID"))
    joined = [index - 1 for index, (a, b) in pairs if a["byte_offset"] == b["byte_onset"]]
    document = from_words(name, [row["word"].strip() or EMPTY_FORM for row in rows], sentences, paragraphs, joined)
    for key, feature in _TOKEN_FEATURES.items():
        if column := {index: row[key] for index, row in enumerate(rows) if row.get(key)}:
            document.tokens.features[feature] = column
    document.unread["dependencies in spaCy's scheme"] += sum("dependency_relation" in row for row in rows)
    return document
