"""Reads on after a bad tree, for `--on-error skip`, and keeps as many of its neighbours as can be told from it."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from astarparse.trees.treebank import COMMENT, HEADER, TREES, Located, trees_of_record
from quintet.errors import DataError, warn
from quintet.io.decoding import check_utf8
from quintet.io.framing import Block

_BETWEEN_TREES = re.compile(rf"(?s:{COMMENT.pattern})|{HEADER.pattern}".encode(), re.MULTILINE)
_COMMENT_OR_TREE = re.compile(rf"{COMMENT.pattern}|(?<=\n)(\()".encode(), re.MULTILINE | re.DOTALL)


def sound_trees(record: Block) -> Iterator[Located | None]:
    """The trees of one record of `TREES`. Each bad piece is reported with the lines that it takes, and gives None."""
    for piece in _pieces(record):
        try:
            check_utf8(piece.data, piece.name, piece.line)
            trees = list(trees_of_record(piece))
        except DataError as error:
            first = piece.line + piece.data[: -len(piece.data.lstrip())].count(b"\n")
            last = piece.line + piece.data.rstrip().count(b"\n")
            lost = f"lines {first} to {last}" if last > first else "a record"
            warn(f"skipped {lost}: {error.message}", error.file, error.line)
            yield None
        else:
            yield from trees


def _pieces(record: Block) -> Iterator[Block]:
    """A ')' too few joins the following trees to a record. They are cut off again at each unindented bracket.

    A piece that closes more than it opens shows that the lines before it were parts of one tree, so they stay together.
    """
    data, line = record.data, record.line
    if _left_open(data) <= 0:
        yield record
        return
    starts, cuts = [match.start() for match in _COMMENT_OR_TREE.finditer(data) if match[1]], [0]
    for start, end in pairwise([0, *starts, len(data)]):
        if _left_open(data[start:end]) < 0:
            del cuts[1:]
        cuts.append(end)
    for start, end in pairwise(cuts):
        yield from replace(record, data=data[start:end], line=line).records(TREES)
        line += data.count(b"\n", start, end)


def _left_open(data: bytes) -> int:
    bare = _BETWEEN_TREES.sub(b"", data)
    return bare.count(b"(") - bare.count(b")")
