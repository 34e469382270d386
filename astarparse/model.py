"""A trained model: its two halves, the weight between them, and its file."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache, cached_property, partial
from itertools import accumulate, pairwise
from typing import Any, overload

import numpy as np

from astarparse.dependency.interface import DependencyHalf
from astarparse.dependency.model import DEPENDENCY_FORMAT, DependencyModel
from astarparse.dependency.pointers import PointerHalf
from astarparse.network.tables import NETWORK_FORMAT, Network, Tables
from astarparse.options import MAX_LENGTH, MAX_WEIGHT, ParseOptions
from astarparse.search.parser import Halves, Parser, Request
from astarparse.syntax.interface import Syntax
from astarparse.syntax.pcfg.grammar import GRAMMAR_FORMAT, Grammar
from astarparse.syntax.spans.grammar import SPAN_GRAMMAR_FORMAT, SpanGrammar
from astarparse.texts import Sentence, parse_items
from astarparse.trees.heads import HeadRules
from astarparse.trees.result import DrawnList, Parse
from astarparse.trees.sentences import Words
from astarparse.trees.tree import ROOT_LABELS, attach_functions, model_form
from quintet.checks import check_type
from quintet.errors import UsageError, excerpt, warn
from quintet.io.binary import Readable
from quintet.io.outputs import Writable
from quintet.runtime.faults import watched
from quintet.storage import container
from quintet.storage.contents import Contents, ModelFormat
from quintet.storage.info import describe
from quintet.text import split_tokens
from quintet.tokenizer.loading import AnyTokenizer, load_tokenizer

MODEL_FORMAT = ModelFormat("astarparse model", 2, {1: lambda contents: contents})
"""Version 1 may have the part `tagger`. Version 2 has `network` in its place, and may have `spans`."""


def _read_syntax(contents: Contents, tags: list[str]) -> Syntax:
    (name,) = {"spans", "grammar", "latent"} & contents.parts.keys()
    if name == "spans":
        return SpanGrammar(contents.part(name, SPAN_GRAMMAR_FORMAT), tags)
    if name == "latent":
        from astarparse.syntax.latent.syntax import LATENT_FORMAT, LatentSyntax

        return LatentSyntax(contents.part(name, LATENT_FORMAT), tags)
    from astarparse.syntax.released.lexicon import released_lexicon

    grammar = contents.part(name, GRAMMAR_FORMAT)
    return Grammar(grammar, tags, released_lexicon(grammar, len(tags)))


def _read_dependencies(contents: Contents, tag_count: int, network: Network | None) -> DependencyHalf:
    if network is not None and network.has_pointers:
        contents.require(network.has_tagger, "its network has pointers and no tagger")
        return PointerHalf()
    counts = contents.part("dependencies", DEPENDENCY_FORMAT)
    if "pointers" not in counts.parts:
        return DependencyModel(counts, tag_count)
    from astarparse.dependency.released.model import ReleasedDependencyModel

    contents.require("tagger" in contents.parts, "the pointer network has no tagger")
    return ReleasedDependencyModel(counts, tag_count)


def _read_halves(contents: Contents, tags: list[str]) -> Halves:
    network = Network(contents.part("network", NETWORK_FORMAT), len(tags)) if "network" in contents.parts else None
    syntax = _read_syntax(contents, tags)
    labels = {label for chain in syntax.labels if chain is not None for label in chain.split(" ")}
    contents.require(all(split_tokens(label) == [label] for label in labels.union(tags)), "a label is no token")
    if isinstance(syntax, SpanGrammar):
        fits = network is not None and network.has_tagger and network.chain_count == len(syntax.chains)
        contents.require(fits, "its network does not score the grammar's tags and chains")
    return Halves(tags, syntax, _read_dependencies(contents, len(tags), network), network)


class Components:
    """The validated parts of a model, for the package's own use. `Model` is their public face."""

    def __init__(self, contents: Contents) -> None:
        self.contents = contents
        with contents.validating():
            self.tags = contents.strings("tags")
            self.weight = float(contents.options["weight"])
            self._root = contents.meta["root"]
            contents.require(0 <= self.weight <= MAX_WEIGHT and self._root in ROOT_LABELS, "a bad weight or root")
            self._tag_ids = {tag: number for number, tag in enumerate(self.tags)}
            self.halves = _read_halves(contents, self.tags)
            self._released_tagger = None
            if "tagger" in contents.parts:
                from quintet.tagger import TAGGER_FORMAT, Tagger

                self._released_tagger = Tagger.from_contents(contents.part("tagger", TAGGER_FORMAT))
                contents.require(self._released_tagger.tags == self.tags, "the tagger has other tags")
        self._reported_tags: set[str] = set()

    def __reduce__(self) -> tuple[Any, ...]:
        return container.pickled(self.contents, _load_components)

    def parse_all(self, sentences: Sequence[Words], options: ParseOptions) -> Iterator[list[Parse]]:
        parser = Parser(self.halves, self.weight, options)
        for request in self.requests(sentences, options.max_length):
            parses = parser.parse(request)
            for parse in parses:
                parse.tree.label = self._root
            yield parses

    def requests(self, sentences: Sequence[Words], max_length: int = MAX_LENGTH) -> Iterator[Request]:
        """The network does not read a sentence that is longer than `max_length`, and so will be cut."""
        forms = [list(map(model_form, sentence.words)) for sentence in sentences]
        given = [[self._tag_id(tag) for tag in s.tags] if s.tags else [-1] * len(s.words) for s in sentences]
        tables = self._tables(forms, given if any(sentence.tags for sentence in sentences) else None, max_length)
        for sentence, own_forms, own_tables, tags in zip(sentences, forms, tables, given, strict=True):
            yield Request(sentence.words, own_forms, own_tables, np.array(tags, np.int32), sentence.brackets)

    def _tables(self, forms: list[list[str]], given: list[list[int]] | None, max_length: int) -> list[Tables]:
        if self.halves.network is not None:
            names, read = [*self.tags, None], [one if len(one) <= max_length else [] for one in forms]
            if given is None:
                return self.halves.network.tables(read)
            tags = [[names[tag] for tag in one] if len(one) <= max_length else [] for one in given]
            return self.halves.network.tables(read, tags)
        if self._released_tagger is None:
            return [Tables()] * len(forms)
        scores = self._released_tagger.log_probs(forms)
        return [Tables(scores[start:end]) for start, end in pairwise(accumulate(map(len, forms), initial=0))]

    def _tag_id(self, tag: str | None) -> int:
        if tag is not None and tag not in self._tag_ids and tag not in self._reported_tags:
            self._reported_tags.add(tag)
            warn(f"the model has no tag {excerpt(tag)}, so the parser chooses one in its place")
        return -1 if tag is None else self._tag_ids.get(tag, -1)

    @cached_property
    def tokenizer(self) -> AnyTokenizer:
        self.contents.require("tokenizer" in self.contents.parts, "it has no part tokenizer")
        return load_tokenizer(self.contents)

    def tokenizer_for(self, options: ParseOptions) -> AnyTokenizer:
        """The model's tokeniser, with the abbreviations of the options."""
        return self.tokenizer.with_abbreviations(options.abbreviations) if options.abbreviations else self.tokenizer


class Model:
    """Made by `train_model` or `load_model`. Any number of threads may parse with it."""

    def __init__(self, contents: Contents) -> None:
        self._parts = Components(contents)
        self.tags = self._components.tags

    @property
    def _components(self) -> Components:
        self._parts.contents.before_use()
        return self._parts

    def __reduce__(self) -> tuple[Any, ...]:
        return _with_weight, (self._parts, self.weight)

    @property
    def weight(self) -> float:
        """The weight of the dependency half, unless `ParseOptions` gives another."""
        return self._components.weight

    @weight.setter
    def weight(self, weight: float) -> None:
        self._components.weight = weight

    @property
    def head_rules(self) -> str:
        """The head rules that it was trained with, as the text of a file for `--head-rules`."""
        contents = self._components.contents
        if (text := contents.meta.get("head_rules")) is None:
            warn("this model does not record its head rules; these are Collins's, which train used unless given others")
            return HeadRules.load().text
        contents.require(isinstance(text, str), "its head rules are no text")
        return str(text)

    def save(self, file: Writable) -> None:
        """Writes the model as one file, which `load_model` reads."""
        container.save_model(self._components.contents, file)

    def info(self) -> dict[str, Any]:
        """What `info --json` writes."""
        return describe(self._components.contents)

    def parse(
        self,
        words: Sequence[str],
        *,
        tags: Sequence[str | None] | None = None,
        brackets: Iterable[tuple[int, int]] = (),
        options: ParseOptions | None = None,
    ) -> list[Parse]:
        """The best parse, followed by the next best up to `options.k_best`.

        Every tree has the given `tags`, and a phrase over each (start, end) of `brackets`.
        """
        sentence = Words(words, tags, tuple(brackets))
        sentence.check()
        return next(self._parse_all([sentence], options or ParseOptions()))

    def parse_text(self, text: str, *, lines: bool = False, options: ParseOptions | None = None) -> list[Sentence]:
        """Tokenises and parses raw text. With `lines`, each line is one sentence, even an empty one."""
        if not isinstance(text, str):
            raise UsageError(f"found a text of the type {type(text).__name__}, expected str; for words, call parse")
        return next(self.parse_many([text], lines=lines, options=options))

    @overload
    def parse_many(  # type: ignore[overload-overlap]
        self, items: Iterable[str], *, lines: bool = False, options: ParseOptions | None = None
    ) -> Iterator[list[Sentence]]: ...
    @overload
    def parse_many(
        self, items: Iterable[Sequence[str]], *, lines: bool = False, options: ParseOptions | None = None
    ) -> Iterator[list[Parse]]: ...
    def parse_many(
        self, items: Iterable[str | Sequence[str]], *, lines: bool = False, options: ParseOptions | None = None
    ) -> Iterator[list[Sentence] | list[Parse]]:
        """For each raw text what `parse_text` gives, and for each list of words what `parse` gives, in order.

        The items are read as they are needed, and parsed in batches.
        """
        if isinstance(items, str):
            raise UsageError("found one string, expected a list of texts or of sentences; or call parse_text")
        options = options or ParseOptions()
        tokenizer = cache(partial(self._components.tokenizer_for, options))
        return parse_items(partial(self._parse_all, options=options), tokenizer, items, lines)

    def _parse_all(self, sentences: Sequence[Words], options: ParseOptions) -> Iterator[list[Parse]]:
        for parses in watched(self._parts.contents.watch, self._components.parse_all(sentences, options)):
            for parse in parses:
                attach_functions(parse.tree)
            yield DrawnList(parses)


def components_of(model: Model) -> Components:
    check_type("model", model, Model, "get one from astarparse.load_model")
    return model._components


def load_model(file: Readable) -> Model:
    """Reads and validates a model file of this or an earlier release."""
    return Model(container.load_model(file, MODEL_FORMAT))


def _load_components(file: Readable) -> Components:
    return components_of(load_model(file))


def _with_weight(shared: Components, weight: float) -> Model:
    """An unpickled model, which shares all but its weight with the others from the same file."""
    model, parts = Model.__new__(Model), Components.__new__(Components)
    vars(parts).update(vars(shared), weight=weight)
    vars(model).update(_parts=parts, tags=parts.tags)
    return model
