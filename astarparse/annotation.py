"""The marks that split a treebank's labels into a grammar's symbols (Johnson 1998; Klein and Manning 2003).

A mark that looks for a Penn Treebank label finds nothing in a treebank without it, so any treebank can be annotated.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from astarparse.trees import ROOT, Tree


class Symbol(NamedTuple):
    label: str
    marks: tuple[str | bool, ...] = ()
    family: str | None = None
    """None for a phrase. For a tag, the marks that depend on the word alone."""


ROOT_SYMBOL = Symbol(ROOT)


@dataclass(slots=True)
class Place:
    """A node with its surroundings, and what is known of its subtree."""

    node: Tree
    parent: Tree
    grandparent: Tree
    head_tag: str = ""
    has_verb: bool = False
    symbol: Symbol = ROOT_SYMBOL


Mark: TypeAlias = Callable[[Place], str | bool]

_ABOVE_ROOT = Tree("")
_CONTRASTIVE = frozenset(["but", "yet"])
_FINITE = frozenset(["VBD", "VBP", "VBZ", "MD"])
_FUNCTIONS = frozenset(["TMP", "ADV"])
_OWN_FAMILY_COUNT = 100
_OWN_FAMILY_SHARE = 0.03


def parent(place: Place) -> str:
    return place.parent.label


def grandparent(place: Place) -> str:
    return place.grandparent.label


def infinitival(place: Place) -> bool:
    return place.head_tag in ("TO", "VB")


def sentential(place: Place) -> bool:
    return place.parent.label == "SBAR"


def verb_form(place: Place) -> str:
    return "finite" if place.head_tag in _FINITE else place.head_tag if place.head_tag[:2] in ("VB", "TO") else ""


def unary(place: Place) -> bool:
    return len(place.node.children) == 1


def only_child(place: Place) -> bool:
    return len(place.parent.children) == 1


def base(place: Place) -> bool:
    return all(child.word is not None for child in place.node.children)


def possessive(place: Place) -> bool:
    return place.head_tag == "POS"


def has_verb(place: Place) -> bool:
    return place.has_verb


def right_recursive(place: Place) -> bool:
    node = place.node
    while node.children:
        node = node.children[-1]
        if node.label == place.node.label:
            return True
    return False


def adverbial(place: Place) -> bool:
    return not _FUNCTIONS.isdisjoint(place.node.functions)


def subjectless(place: Place) -> bool:
    return place.node.head == 0 and place.node.children[0].label == "VP"


def contrastive(word: str, tag: str) -> str:
    return "contrastive" if tag == "CC" and word in _CONTRASTIVE else ""


@dataclass(frozen=True)
class Scheme:
    """One kind of PCFG."""

    phrases: tuple[Mark, ...]
    tags: tuple[Mark, ...]
    by_label: Mapping[str, tuple[Mark, ...]]
    family: Callable[[str, str], str] = lambda _word, _tag: ""
    frequent_families: bool = False
    """Whether the most frequent words of a tag get symbols of their own."""
    markovised: bool = False
    spelling: bool = False
    tagger: bool = False


SCHEMES = {
    "basic": Scheme((parent, grandparent), (), {}),
    "enhanced": Scheme(
        (parent, grandparent), (), {"VP": (infinitival,), "IN": (sentential,)}, contrastive, spelling=True
    ),
    "rich": Scheme(
        (parent,),
        (parent,),
        {
            "NP": (unary, base, possessive, has_verb, right_recursive, adverbial),
            "VP": (verb_form,),
            "S": (verb_form, subjectless),
            "SBAR": (unary,),
            "PP": (has_verb,),
            "IN": (grandparent,),
            "DT": (only_child,),
            "RB": (only_child,),
        },
        contrastive,
        frequent_families=True,
        markovised=True,
        spelling=True,
        tagger=True,
    ),
}


class Annotator:
    def __init__(self, scheme: Scheme, trees: Iterable[Tree]) -> None:
        """`trees` show which words are frequent."""
        self._scheme = scheme
        self._frequent = _frequent_words(trees) if scheme.frequent_families else set()

    def places(self, tree: Tree) -> dict[Tree, Place]:
        """For every node of a lexicalised tree, with its symbol."""
        order = [Place(tree, _ABOVE_ROOT, _ABOVE_ROOT)]
        for place in order:
            order += [Place(child, place.node, place.parent) for child in place.node.children]
        places: dict[Tree, Place] = {}
        for place in reversed(order):
            node = place.node
            places[node] = place
            if node.word is None:
                place.head_tag = places[node.children[node.head]].head_tag
                place.has_verb = any(places[child].has_verb for child in node.children)
                place.symbol = Symbol(node.label, self._marks(self._scheme.phrases, place))
            else:
                place.head_tag, place.has_verb = node.label, node.label[0] == "V" or node.label == "MD"
                place.symbol = Symbol(
                    node.label, self._marks(self._scheme.tags, place), self._family(node.word, node.label)
                )
        places[tree].symbol = ROOT_SYMBOL
        return places

    def _marks(self, marks: tuple[Mark, ...], place: Place) -> tuple[str | bool, ...]:
        return tuple([mark(place) for mark in marks + self._scheme.by_label.get(place.node.label, ())])

    def _family(self, word: str, tag: str) -> str:
        lower = word.lower()
        return lower if (lower, tag) in self._frequent else self._scheme.family(lower, tag)


def _frequent_words(trees: Iterable[Tree]) -> set[tuple[str, str]]:
    counts = Counter((node.word.lower(), node.label) for tree in trees for node in tree.nodes() if node.word)
    tags: Counter[str] = Counter()
    for (_, tag), count in counts.items():
        tags[tag] += count
    return {
        pair for pair, count in counts.items() if count >= max(_OWN_FAMILY_COUNT, _OWN_FAMILY_SHARE * tags[pair[1]])
    }
