"""The forms in which sentences come to the parser."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from astarparse.options import InputFormat
from astarparse.trees.corpussearch import marked_leaves, written_words
from astarparse.trees.tree import Tree, unescape
from astarparse.trees.treebank import TREES
from quintet.errors import DataError, excerpt
from quintet.io.framing import LINES, PARAGRAPHS, Block, Framing
from quintet.io.inputs import Source
from quintet.io.sniff import looks_like
from quintet.text import split_tokens
from quintet.tokenizer import GoldToken, Passage, Token

FRAMINGS: dict[InputFormat, Framing] = {
    "tokens": LINES,
    "tagged": LINES,
    "lines": LINES,
    "text": PARAGRAPHS,
    "ptb": TREES,
}

LONGEST_SENTENCE = 10_000
"""Running text without a sentence end is cut here, so that memory stays bounded."""

_TAGGED = re.compile(r"(.+)/([^/]+)")
_TREE_START = re.compile(
    rb"\s*\((?:\s*\(|[^\s()]+\s+\()[^\s()]+(?:\s+\(|\s+[^\s()]+\))|\s*\((?:ROOT|TOP)?[ \t]*\n\s*\(\S"
)
_OPENS_WITH_COMMENT = re.compile(rb"\s*/(?:~?\*|/)")
_CORPUSSEARCH = re.compile(rb"^(?:\( *\([^\s()]+\s+(?:\(|[^\s()]+\))|/~\*$|PREFACE:)", re.MULTILINE)
"""A tree in an unlabelled bracket, or a comment of a result file."""
_NOT_SENTENCES = ("a CoNLL", "an ARPA", "a TMX")


@dataclass(frozen=True)
class Words:
    """A sentence, with the constraints that came with it."""

    words: Sequence[str]
    tags: Sequence[str | None] | None = None
    brackets: Sequence[tuple[int, int]] = ()
    line: int | None = None
    joined: frozenset[int] = frozenset()
    """The words that no space followed in running text."""
    id: str | None = None
    lemmas: Sequence[str | None] = ()
    """With the id, what a parse keeps of the tree that the sentence came from."""

    def check(self) -> None:
        if isinstance(self.words, str):
            raise DataError("found a string, expected a list of tokens; for raw text, call parse_text")
        if any(split_tokens(word) != [word] for word in self.words):
            raise DataError("found an empty word or one with a blank, expected a list of tokens")
        if self.tags is not None and len(self.tags) != len(self.words):
            raise DataError(f"found {len(self.tags)} tags, expected one for each of the {len(self.words)} words")
        for start, end in self.brackets:
            crossed = any(start < left < end < right for left, right in self.brackets)
            if crossed or not 0 <= start < end <= len(self.words):
                raise DataError(
                    f"found the bracket {start, end}, expected one inside the sentence that crosses no other"
                )


def detect_format(source: Source) -> InputFormat:
    """Trees are unmistakable. Tags and running text are not, so they need `--from`."""
    head = source.head()
    if _TREE_START.match(head) or (_OPENS_WITH_COMMENT.match(head) and _CORPUSSEARCH.search(head)):
        return "ptb"
    if (kind := looks_like(head)) and kind.startswith(_NOT_SENTENCES):
        message = f"found what looks like {kind}, expected a tokenised sentence a line; or give --from tokens"
        raise DataError(message, source.name)
    return "tokens"


def read_line(record: Block, source_format: InputFormat, brackets: bool) -> Words:
    """A line of `tokens` or of `tagged` words."""
    sentence = Words(split_tokens(record.data.decode()), line=record.line)
    sentence = _take_brackets(sentence, record) if brackets else sentence
    return _take_tags(sentence, record) if source_format == "tagged" else sentence


def words_of_tree(tree: Tree, line: int, brackets: bool) -> Words:
    """The sentence of a normalised tree, and with `brackets` its spans."""
    spans = set(tree.spans().values()) if brackets and tree.children else set()
    return Words(tree.words(), None, sorted(spans), line, id=tree.id, lemmas=[leaf.lemma for leaf in tree.leaves()])


def words_of_tokens(tokens: Sequence[Token], line: int | None = None) -> Words:
    """The sentence of a tokeniser's tokens. A token is several words where the treebank cuts such words."""
    words: list[str] = []
    joined = set()
    for at, token in enumerate(tokens):
        if at and tokens[at - 1].end == token.start:
            joined.add(len(words) - 1)
        # Only a released model's tokens hold blanks.
        words += marked_leaves(token.words) if token.words else ["\xa0".join(split_tokens(token.form))]
    return Words(words, line=line, joined=frozenset(joined))


def read_passage(passage: Passage) -> Iterator[tuple[str, Words]]:
    """The sentences of raw text, each with its id."""
    for place, rows in zip(passage.places(), passage.sentences(), strict=True):
        is_alone = place.number == 1 and place.ends_paragraph
        name = f"{place.record}{'' if is_alone else f'.{place.number}'}"
        yield name, words_of_tokens(list(map(Token._make, rows)), place.line)


def gold_tokens(tree: Tree) -> list[GoldToken]:
    """A tree's words, as a tokeniser learns from them."""
    leaves, tokens, at = tree.leaves(), [], 0
    for group in written_words([unescape(leaf.word or "") for leaf in leaves]):
        form = group[0] + "".join(word[1:] for word in group[1:])
        tokens.append(GoldToken(form, words=tuple(group) if len(group) > 1 else (), tag=leaves[at].label))
        at += len(group)
    return tokens


def _take_brackets(sentence: Words, record: Block) -> Words:
    words: list[str] = []
    starts, spans = [], []
    for token in sentence.words:
        if token == "(":
            starts.append(len(words))
        elif token != ")":
            words.append(token)
        elif starts and starts[-1] < len(words):
            spans.append((starts.pop(), len(words)))
        else:
            raise record.error("found a ')' that closes no words; write a bracket that is a word as -RRB-")
    if starts:
        raise record.error("found a '(' that no ')' closes; write a bracket that is a word as -LRB-")
    return replace(sentence, words=words, brackets=spans)


def _take_tags(sentence: Words, record: Block) -> Words:
    words, tags = [], []
    for token in sentence.words:
        if not (match := _TAGGED.fullmatch(token)):
            raise record.error(f"found {excerpt(token)}, expected word/TAG, or word/_ to leave the tag open")
        words.append(match[1])
        tags.append(None if match[2] == "_" else match[2])
    return replace(sentence, words=words, tags=tags)
