"""Reads a PCFG off a treebank: annotates, binarises head-outward, and takes relative frequencies."""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from itertools import chain
from typing import NamedTuple, TypeAlias

import numpy as np

from astarparse.annotation import ROOT_SYMBOL, Scheme, Symbol, annotate
from astarparse.binarize import attachment_order
from astarparse.grammar import GRAMMAR_FORMAT
from astarparse.lexicon import count_lexicon
from astarparse.roles import role_contents
from astarparse.trees import Tree
from quintet.contents import Contents, pack_strings
from quintet.tagger import Tagger, TaggerOptions

_SYMBOL_COUNT = 30
"""A symbol that is seen less often loses its marks, the last one first."""
_ANY = "any of them"
"""The mark of a bare label; no other mark holds a blank."""
_PAIR_COUNT = 15
_STATE_COUNT = 20
"""An intermediate symbol remembers as much of its context as the treebank has so often."""


class Production(NamedTuple):
    parent: Symbol
    children: tuple[Symbol, ...]
    head: int

    def order(self) -> list[int]:
        return attachment_order(self.head, len(self.children))


Words: TypeAlias = Counter[tuple[str, Symbol]]
Rule: TypeAlias = tuple[Hashable, Hashable, Hashable, int]
"""The parent, the left child, the right child or None, and the index of the head child."""


class TreebankCounts:
    """The productions and tagged words of the trees that have been added."""

    def __init__(self, scheme: Scheme, seed: int) -> None:
        self._scheme, self._seed = scheme, seed
        self._productions: Counter[Production] = Counter()
        self._words: Words = Counter()
        self._role_tagger: Tagger | None = None

    def add(self, trees: Iterable[Tree]) -> None:
        """The tagger of roles learns from the trees of the first call only."""
        sentences = [self._add(tree) for tree in trees]
        if self._scheme.tagger and self._role_tagger is None:
            words = [[word for word, _ in sentence] for sentence in sentences]
            roles = [[str(symbol.marks[0]) for _, symbol in sentence] for sentence in sentences]
            self._role_tagger = Tagger.train(words, roles, TaggerOptions(seed=self._seed))

    def _add(self, tree: Tree) -> list[tuple[str, Symbol]]:
        places = annotate(tree, self._scheme)
        words = [(node.word, place.symbol) for node, place in places.items() if node.word is not None]
        self._words.update(words)
        self._productions.update(
            Production(place.symbol, tuple([places[child].symbol for child in node.children]), node.head)
            for node, place in places.items()
            if node.children
        )
        return words

    def grammar(self, tags: list[str]) -> Contents:
        productions, words = self._pooled() if self._scheme.markovised else (self._productions, self._words)
        preterminals = sorted({symbol for _, symbol in words}, key=repr)
        phrases = [ROOT_SYMBOL, *sorted({rule.parent for rule in productions} - {ROOT_SYMBOL}, key=repr)]
        ids: dict[Hashable, int] = {symbol: number for number, symbol in enumerate(preterminals + phrases)}
        rules = self._rules(productions)
        for symbol in _phrase_neighbours(rules) + [parent for parent, *_ in rules]:
            ids.setdefault(symbol, len(ids))
        table = np.array([(ids[a], ids[b], ids.get(c, -1), head) for a, b, c, head in rules], np.int32)
        counts = np.array(list(rules.values()))
        scores = np.log(counts / np.bincount(table[:, 0], counts)[table[:, 0]]).astype(np.float32)
        order = np.lexsort((table[:, 1], table[:, 1:3].min(axis=1), table[:, 1:3].max(axis=1)))
        sizes = {
            "preterminals": len(preterminals),
            "phrase_symbols": len(phrases),
            "intermediate_symbols": len(ids) - len(preterminals) - len(phrases),
            "rules": len(table),
        }
        arrays = {"phrases": pack_strings(s.label for s in phrases), "rules": table[order], "scores": scores[order]}
        parts = {"lexicon": self._lexicon(words, preterminals, tags)}
        if self._role_tagger is not None:
            parts["roles"] = role_contents(self._role_tagger, [next(iter(s.marks), None) for s in preterminals])
        return Contents(GRAMMAR_FORMAT.kind, GRAMMAR_FORMAT.version, counts=sizes, arrays=arrays, parts=parts)

    def _pooled(self) -> tuple[Counter[Production], Words]:
        counts: Counter[Symbol] = Counter()
        for production, count in self._productions.items():
            for child in production.children:
                counts[child] += count
        pooled = _pool_rare(counts) | {ROOT_SYMBOL: ROOT_SYMBOL}
        productions: Counter[Production] = Counter()
        for (parent, children, head), count in self._productions.items():
            productions[Production(pooled[parent], tuple([pooled[child] for child in children]), head)] += count
        words: Words = Counter()
        for (word, symbol), count in self._words.items():
            words[word, pooled[symbol]] += count
        return productions, words

    def _lexicon(self, words: Words, preterminals: list[Symbol], tags: list[str]) -> Contents:
        ids = {symbol: number for number, symbol in enumerate(preterminals)}
        families: dict[tuple[str, str | None], int] = {}
        return count_lexicon(
            {(word, ids[symbol]): count for (word, symbol), count in words.items()},
            [tags.index(symbol.label) for symbol in preterminals],
            [families.setdefault((symbol.label, symbol.family), len(families)) for symbol in preterminals],
            self._scheme.spelling,
            smoothed=self._scheme.tagger,
        )

    def _rules(self, productions: Counter[Production]) -> Counter[Rule]:
        contexts: Counter[Hashable] = Counter()
        if self._scheme.markovised:
            for production, count in productions.items():
                for context in chain.from_iterable(_contexts(production)):
                    contexts[context] += count
        rules: Counter[Rule] = Counter()
        for production, count in productions.items():
            states = _markov_states(production, contexts) if self._scheme.markovised else _whole_states(production)
            for rule in _binarized(production, states):
                rules[rule] += count
        return _generalised(rules) if self._scheme.markovised else rules


def _phrase_neighbours(rules: Iterable[Rule]) -> list[Hashable]:
    """The symbols that meet a phrase, and so at any split. Numbered together, their scores share cache lines."""
    pairs = ((left, right) for _, left, right, _ in rules if right is not None)
    return [child for pair in pairs if not any(map(_is_lexical, pair)) for child in pair]


def _is_lexical(symbol: Hashable) -> bool:
    return isinstance(symbol, Symbol) and symbol.family is not None


def _pool_rare(counts: Counter[Symbol]) -> dict[Symbol, Symbol]:
    pooled = {symbol: symbol for symbol in counts}
    for kept in reversed(range(max(len(symbol.marks) for symbol in counts))):
        totals: Counter[Symbol] = Counter()
        for symbol, count in counts.items():
            totals[pooled[symbol]] += count
        for symbol, pool in pooled.items():
            if totals[pool] < _SYMBOL_COUNT:
                pooled[symbol] = pool._replace(marks=pool.marks[:kept])
    return pooled


def _generalised(rules: Counter[Rule]) -> Counter[Rule]:
    """In a rare pair of children each becomes its bare label, which rewrites as the symbols that it stands for."""
    pairs: Counter[Hashable] = Counter()
    for (_, left, right, _), count in rules.items():
        pairs[left, right] += count
    result: Counter[Rule] = Counter()
    for (parent, *children, head), count in rules.items():
        if children[1] is not None and pairs[tuple(children)] < _PAIR_COUNT:
            for index, child in enumerate(children):
                if isinstance(child, Symbol):
                    children[index] = Symbol(child.label, (_ANY,), child.family and "")
                    result[children[index], child, None, 0] += count
        result[parent, children[0], children[1], head] += count
    return result


def _binarized(production: Production, states: Iterable[Hashable]) -> Iterator[Rule]:
    """`states` name the intermediate nodes, from the head outward."""
    children, head = production.children, production.head
    below: Hashable = children[head]
    if len(children) == 1:
        yield production.parent, below, None, 0
    for index, parent in zip(production.order(), [*states, production.parent], strict=False):
        yield (parent, below, children[index], 0) if index > head else (parent, children[index], below, 1)
        below = parent


def _whole_states(production: Production) -> Iterator[Hashable]:
    """Each state is all the children so far, so it has one rule, and the production keeps its probability."""
    head = production.head
    for index in production.order()[:-1]:
        yield (
            (production.children[head : index + 1], 0) if index > head else (production.children[index:], head - index)
        )


def _contexts(production: Production) -> Iterator[tuple[Hashable, ...]]:
    """For each state, what it might remember, from the most to the least. `sibling` is the next one outward."""
    phrase, head = production.parent, production.children[production.head].label
    for index in production.order()[1:]:
        sibling = (index > production.head, production.children[index].label)
        yield (phrase, head, sibling), (phrase.label, head, sibling), (phrase.label, head, sibling[0])


def _markov_states(production: Production, counts: Counter[Hashable]) -> Iterator[Hashable]:
    for contexts in _contexts(production):
        yield next((context for context in contexts if counts[context] >= _STATE_COUNT), contexts[-1])
