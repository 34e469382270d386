"""Notices where the offsets in a resolver's output no longer fit its text."""

from collections.abc import Iterable

from quintet.errors import excerpt
from teiurs.document.model import BLANKS, Document, Unit

_MAX_CUT = 0.2
"""The share of mentions that may have one edge inside a word, as clitics do."""


def check_quotes(document: Document, quoted: Iterable[tuple[Unit, str]]) -> None:
    """Compares mentions with the words that the file gives for them. Blanks do not count."""
    for unit, quote in quoted:
        if "".join(quote.split()) != "".join((text := document.text_of(unit)).split()):
            message = f"unit {unit.id} quotes {excerpt(quote)}, but the text has {excerpt(text)}"
            document.report("text-mismatch", message, unit.line)


def check_edges(document: Document) -> None:
    """For mentions without quotes. A change in the text shifts the later ones, as a rule off their words."""
    odd = [(unit, count) for unit in document.units if (count := _odd_edges(document.text, *unit.spans[0]))]
    shifted = [unit for unit, count in odd if count == 2]
    if shifted or len(odd) > _MAX_CUT * len(document.units):
        unit = shifted[0] if shifted else odd[0][0]
        start, end = unit.spans[0]
        found = f"found {len(odd)} of {len(document.units)} mentions with an edge inside a word or on a blank"
        example = f"such as {excerpt(document.text[start:end])} at {start}"
        document.report("doubtful-offsets", f"{found}, {example}", unit.line)


def _odd_edges(text: str, start: int, end: int) -> int:
    if start == end:
        return 0
    return (text[start] in BLANKS or _cuts_word(text, start)) + (text[end - 1] in BLANKS or _cuts_word(text, end))


def _cuts_word(text: str, offset: int) -> bool:
    """From Thai on, many scripts have no blanks between words; those with capitals do."""
    pair = text[offset - 1 : offset + 1] if offset else ""
    return len(pair) == 2 and pair.isalpha() and all(char < "\u0e00" or char != char.swapcase() for char in pair)
