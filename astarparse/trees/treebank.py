"""Reads bracketed trees as treebanks have them: on one line or many, in files or folders."""

import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from astarparse.trees.corpussearch import may_be_corpussearch
from astarparse.trees.tree import ROOT_LABELS, Tree
from quintet.errors import DataError, excerpt, warn
from quintet.io.binary import Readable
from quintet.io.framing import Block, Framing
from quintet.io.inputs import open_text
from quintet.io.outputs import format_suffix
from quintet.io.sniff import resemblance

Treebank: TypeAlias = Readable | list[Readable] | tuple[Readable, ...]
"""A file, a folder, or several of them."""

MAX_DEPTH = 10_000
TREE_SUFFIXES = (".mrg", ".ptb", ".tree", ".trees", ".parse", ".penn", ".psd", ".fid")

_MAX_REST = 1000
"""So many lines after a tree are searched for its rest. The limit lets a file of indented trees stream."""
_TOKEN = re.compile(r"\(\s*+([^\s()]*+)\s*+(?:([^\s()]++)\s*+\))?|\)|[^\s()]++", re.ASCII)
HEADER = re.compile(r"^(?:#|\*x\*|%%|;;|//|<).*", re.MULTILINE)
"""Comments, and the copyright banners and SGML lines that some treebanks put between their trees."""
COMMENT = re.compile(r"^[ \t]*(?:/\*.*?\*/|/~\*.*?\*~/)", re.MULTILINE | re.DOTALL)
"""CorpusSearch's comments, and the plain text that it prints before each tree that it finds."""
_FIRST_BRACKET = re.compile(rf"{COMMENT.pattern}|^[ \t]*(\(|/~?\*)", re.MULTILINE | re.DOTALL)


class _Trees(Framing):
    """A record ends with the line that closes its brackets, or before a line that can only begin a new tree.

    After a ')' too many the brackets close early, so the tree's remaining lines are joined to the record. Only where a
    pipe has sent nothing beyond the closing line does the record end there, as a coprocess requires.
    """

    looks_ahead = True
    _NEW_TREE = re.compile(rb"\((?:[ \t]*+[(\n]|(?:ROOT|TOP)\s)")
    _HEADER = re.compile(HEADER.pattern.encode())
    _COMMENT = re.compile(COMMENT.pattern.encode(), re.MULTILINE | re.DOTALL)

    def ends(self, data: bytes) -> Iterator[int]:
        return self._ends(data, final=True)

    def last_end(self, data: bytes) -> int:
        return max(self._ends(data, final=False), default=0)

    def _ends(self, data: bytes, final: bool) -> Iterator[int]:
        depth = start = indent = 0
        while end := data.find(b"\n", start) + 1:
            line = data[start:end]
            if depth and self._NEW_TREE.match(line):
                yield start
                depth = 0
            if not depth and line.lstrip().startswith((b"/*", b"/~*")):
                comment = self._COMMENT.match(data, start)
                if not comment or not (end := data.find(b"\n", comment.end()) + 1):
                    return
                line = data[comment.end() : end]
            if depth or (line.strip() and not self._HEADER.match(line)):
                indent = indent if depth else _indent(line)
                depth = max(0, depth + line.count(b"(") - line.count(b")"))
                if not depth and data[end : end + 1] in (b" ", b"\t", b")"):
                    end, is_settled = _rest_of_tree(data, end, indent)
                    if not (is_settled or final):
                        return
                if not depth:
                    yield end
            start = end


def _indent(line: bytes) -> int:
    return len(line) - len(line.lstrip(b" \t"))


def _rest_of_tree(data: bytes, start: int, indent: int) -> tuple[int, bool]:
    """Where a tree that closed at `start` really ends, and whether further data could not change that.

    Of the lines that follow with a deeper indent than its own, it takes those up to the last ')' that closes nothing.
    """
    tree_end, depth = start, 0
    for _ in range(_MAX_REST):
        if not (end := data.find(b"\n", start) + 1):
            return tree_end, False
        line = data[start:end]
        first = line.lstrip()[:1]
        if first in (b"", b"/") or (first != b")" and _indent(line) <= indent):
            break
        depth += line.count(b"(") - line.count(b")")
        if depth < 0:
            tree_end, depth = end, 0
        start = end
    return tree_end, True


TREES: Framing = _Trees()


@dataclass(frozen=True, slots=True)
class Located:
    """A tree as it was written, and where it began."""

    tree: Tree
    file: str
    line: int
    may_have_markup: bool = True
    """False if its text shows that it is no CorpusSearch tree, which spares a pass over the nodes."""


def trees_of(block: Block) -> Iterator[Located]:
    """The trees in a block of `TREES`."""
    for record in block.records(TREES):
        yield from trees_of_record(record)


def trees_of_record(record: Block) -> Iterator[Located]:
    """The trees in a single record of `TREES`."""
    return _Reader(record).trees()


def read_treebank(treebank: Treebank, encoding: str | None = None, *, quiet: bool = False) -> Iterator[Located]:
    """The trees as they were written. `quiet` is for a look ahead, whose warnings would come twice."""
    for file in treebank_files(treebank, quiet):
        with open_text(file, encoding) as source:
            for block in source.blocks(TREES):
                yield from trees_of(block)


def treebank_files(treebank: Treebank, quiet: bool = False) -> Iterator[Readable]:
    for file in treebank if isinstance(treebank, list | tuple) else [treebank]:
        if isinstance(file, str | os.PathLike) and file != "-" and os.path.isdir(file):
            yield from _folder_files(Path(file), quiet)
        else:
            yield file


def _folder_files(folder: Path, quiet: bool) -> Iterable[Path]:
    """In the order of their paths. Where some have a treebank's suffix, the others are left out."""
    paths = (path for path in sorted(folder.rglob("*")) if path.is_file())
    visible = [path for path in paths if not any(part.startswith(".") for part in path.relative_to(folder).parts)]
    files = [path for path in visible if not path.name.upper().startswith(("README", "LICENSE", "LICENCE"))]
    if not files:
        raise DataError("found no files in this folder, expected files of bracketed trees", str(folder))
    marked = [path for path in files if format_suffix(path) in TREE_SUFFIXES]
    if not quiet and (others := marked and sorted(set(files) - set(marked))):
        warn(f"left out {len(others)} of the files, such as {others[0].name}, for their suffix", str(folder))
    return marked or files


class _Reader:
    """Reads one record."""

    def __init__(self, record: Block) -> None:
        self._record = record
        text = record.data.decode()
        first = next((match for match in _FIRST_BRACKET.finditer(text) if match[1]), None)
        start = first.start() if first else len(text)
        if first and first[1] != "(":
            raise record.error(f"found a comment whose {first[1]} is never closed; mend it", text.count("\n", 0, start))
        before = COMMENT.sub(lambda comment: "\n" * comment[0].count("\n"), text[:start])
        self._text = HEADER.sub("", before) + text[start:]
        self._counted, self._line = 0, record.line

    def trees(self) -> Iterator[Located]:
        path: list[Tree] = []
        line, start, suspect = self._line, 0, False
        for token in _TOKEN.finditer(self._text):
            label, word = token.groups()
            if not path:
                line = self._line_at(start := token.start())
            if label is None:
                if token[0] != ")" or not path:
                    raise self._stray(token, path)
                node = path.pop()
                suspect = suspect or (bool(path) and not (node.children and node.label))
            else:
                node = Tree(label, [], word)
                if path:
                    path[-1].children.append(node)
                if word is None:
                    path.append(node)
                    if len(path) > MAX_DEPTH:
                        raise self._error(f"found a tree nested over {MAX_DEPTH} deep, which is the limit", line)
            if not path:
                tree = self._checked(node, line) if suspect or not node.children else node
                yield Located(tree, self._record.name, line, may_be_corpussearch(self._text[start : token.end()]))
        if path:
            raise self._error(f"found {len(path)} '(' that no ')' closes in the tree that begins here; mend it", line)

    def _checked(self, tree: Tree, line: int) -> Tree:
        """Parsers write `()` or `(())` for a sentence that they gave up on; that is the empty tree."""
        while tree.label in ROOT_LABELS and len(tree.children) == 1 and not tree.children[0].label:
            tree = tree.children[0]
        for node in tree.nodes():
            if node.word is None and node is not tree and not (node.children and node.label):
                found = f"'({node.label})'" if not node.children else "a bracket without a label"
                raise self._error(f"found {found} in the tree that begins here, expected (LABEL ...); mend it", line)
        if not tree.children and tree.word is None and tree.label not in ROOT_LABELS:
            raise self._error(f"found {excerpt(str(tree))}, expected a tree such as (NP (NN word))", line)
        return tree

    def _stray(self, token: re.Match[str], path: list[Tree]) -> DataError:
        if token[0] == ")":
            return self._error("found a ')' too many in the tree that begins here; mend it", self._first_line())
        line = self._line_at(token.start())
        if path and path[-1].label.isdigit():
            remedy = "if the numbers are CorpusSearch's, search again without print_indices"
            return self._error(f"found the number {path[-1].label} before {excerpt(token[0])}; {remedy}", line)
        if path:
            expected = "expected (TAG word); give each word a tag, and write a bracket in a word as -LRB- or -RRB-"
            return self._error(f"found {excerpt(token[0])} inside ({path[-1].label} ...), {expected}", line)
        hint = "" if "(" in self._text and "\t" not in self._text else resemblance(self._record.data)
        return self._error(f"found {excerpt(token[0])} outside any bracket, expected a bracketed tree{hint}", line)

    def _first_line(self) -> int:
        return self._record.line + self._text.count("\n", 0, len(self._text) - len(self._text.lstrip()))

    def _line_at(self, offset: int) -> int:
        self._line += self._text.count("\n", self._counted, offset)
        self._counted = offset
        return self._line

    def _error(self, message: str, line: int) -> DataError:
        return DataError(message, self._record.name, line)
