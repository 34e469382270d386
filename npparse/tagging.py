"""Connects CoNLL tables to the shared tagger."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from itertools import compress
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from npparse.treebank import Treebank
from quintet.conll import FEATS, FORM, LEMMA, UPOS, XPOS
from quintet_ext.conll_table import Table

if TYPE_CHECKING:
    from quintet.tagger import Columns, Morphology

TAG_COLUMNS = {"lemma": LEMMA, "upos": UPOS, "xpos": XPOS, "feats": FEATS}
"""In the order of `Columns.annotation`."""
_USUAL = 0.9


def coverage(treebank: Treebank) -> dict[str, float]:
    """The share of the words that have a value in each tag column."""
    return {name: 1 - float(treebank.table.unset(column).mean()) for name, column in TAG_COLUMNS.items()}


def columns_of(treebank: Treebank, sentences: NDArray[np.bool_] | None = None) -> "Columns":
    from quintet.tagger import Columns

    chosen = np.ones(len(treebank.lengths), bool) if sentences is None else sentences
    words = np.repeat(chosen, treebank.lengths).tolist()
    cells = (list(compress(treebank.column(column), words)) for column in (FORM, *TAG_COLUMNS.values()))
    return Columns(np.concatenate([[0], np.cumsum(treebank.lengths[chosen])]), *cells)


def with_cells(treebank: Treebank, cells: Mapping[int, bytes]) -> Treebank:
    """For the parser's eyes only: blank lines may go, so line numbers no longer hold."""
    return replace(treebank, table=Table(treebank.table.write(dict(cells)))) if cells else treebank


def as_cells(values: Iterable[str]) -> bytes:
    return "\n".join([*values, ""]).encode()


def tagged(
    treebank: Treebank, given: Table, trained: Mapping[str, float], tagger: "Callable[[], Morphology] | None"
) -> tuple[Treebank, dict[int, bytes]]:
    """The words as the parser was trained to see them, and the tag columns to write in place of those `given`.

    Tags are written for a sentence in which a word has none. Where only a column is empty, it stays so.
    """
    unset = {name: treebank.table.unset(column) for name, column in TAG_COLUMNS.items()}
    usual = [name for name in ("lemma", "upos", "xpos") if trained[name] > _USUAL]
    untagged = treebank.per_sentence(unset["upos"] & unset["xpos"]) > 0
    wanting = np.any([untagged, *(treebank.per_sentence(~unset[name]) == 0 for name in usual)], axis=0)
    seen: dict[int, bytes] = {}
    written: dict[int, bytes] = {}
    if tagger is not None and wanting.any():
        predicted, shown = (np.repeat(flags, treebank.lengths) for flags in (wanting, untagged))
        filled = tagger().fill(columns_of(treebank, wanting))
        for (name, column), values in zip(TAG_COLUMNS.items(), filled.annotation, strict=True):
            cells = np.array(treebank.column(column), object)
            cells[predicted] = values
            seen[column] = as_cells(cells)
            original = np.array(given.column(column).decode().split("\n")[:-1], object)
            written[column] = as_cells(np.where(shown & unset[name], cells, original))
    elif untagged.any() and {"upos", "xpos"}.intersection(usual):
        message = "found a word without tags, and the model has no tagger; tag the text, or train without --no-tagger"
        raise treebank.error(message, int(np.argmax(unset["upos"] & unset["xpos"])))
    unknown = [column for name, column in TAG_COLUMNS.items() if not trained[name] and not unset[name].all()]
    return with_cells(treebank, seen | dict.fromkeys(unknown, b"_\n" * len(treebank))), written
