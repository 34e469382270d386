"""A trained parser with its tagger and tokeniser, and how it is stored."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, overload

from npparse.options import ParseOptions
from npparse.parsing.parser import Method, Parser
from npparse.parsing.tagging import TAG_COLUMNS
from npparse.sentences import Sentence, Word
from npparse.tokenizing import Tokenizer, public_tokenizer
from npparse.treebank.scheme import MAX_LABELS, Scheme
from quintet.checks import check_type
from quintet.errors import UsageError
from quintet.io.binary import Readable
from quintet.io.outputs import Writable
from quintet.runtime.faults import watched
from quintet.storage import container
from quintet.storage.contents import Contents, ModelFormat
from quintet.storage.info import describe

if TYPE_CHECKING:
    from npparse.parsing.tagger import Tagger
    from quintet.tagger.tagging import ColumnTagger
    from quintet.tokenizer.loading import AnyTokenizer


def _from_version_1(contents: Contents) -> Contents:
    """Version 1 has no section `quick`, so any lead will do."""
    return replace(contents, meta=contents.meta | {"obvious": 0})


def _from_version_2(contents: Contents) -> Contents:
    """Version 2 has only linear parsers, which see each quotation mark as it is written."""
    return replace(contents, meta=contents.meta | {"parser": "linear", "normal_forms": False})


MODEL_FORMAT = ModelFormat("npparse model", 3, {1: _from_version_1, 2: _from_version_2})
_SEPARATORS = frozenset("\0\t\n\r")


class Components:
    """The validated parts of a model, for the package's own use. `Model` is their public face."""

    def __init__(self, contents: Contents) -> None:
        self.contents = contents
        with contents.validating():
            scheme, max_degree = _read_scheme(contents), contents.options["max_degree"]
            coverage = {name: float(contents.meta["coverage"][name]) for name in TAG_COLUMNS}
            contents.require(max_degree is None or max_degree >= 0, "its degree is negative")
            read = {"linear": self._read_linear, "network": self._read_network}[contents.meta["parser"]]
            self.parser = Parser(scheme, read(scheme, coverage), max_degree)

    def __reduce__(self) -> tuple[Any, ...]:
        return container.pickled(self.contents, _load_components)

    def _read_linear(self, scheme: Scheme, coverage: dict[str, float]) -> Method:
        from npparse.parsing.linear import LinearParser, read_passes

        tagger = (lambda: self.tagger) if "tagger" in self.contents.parts else None
        return LinearParser(
            read_passes(self.contents, scheme), coverage, tagger, bool(self.contents.meta["normal_forms"])
        )

    def _read_network(self, scheme: Scheme, coverage: dict[str, float]) -> Method:
        from npparse.parsing.network import read_network

        return read_network(self.contents, scheme, coverage)

    @cached_property
    def tagger(self) -> "ColumnTagger":
        from quintet.tagger.tagging import load_tagger

        return load_tagger(self.contents)

    @cached_property
    def tokenizer(self) -> "AnyTokenizer":
        from quintet.tokenizer.loading import load_tokenizer

        return load_tokenizer(self.contents)

    def tokenizer_for(self, options: ParseOptions) -> "AnyTokenizer":
        return self.tokenizer.with_abbreviations(options.abbreviations) if options.abbreviations else self.tokenizer


class Model:
    """Made by `train_model` or `load_model`. Any number of threads may parse with one model."""

    def __init__(self, contents: Contents) -> None:
        self._parts = Components(contents)

    @property
    def _components(self) -> Components:
        self._parts.contents.before_use()
        return self._parts

    def parse(
        self, words: Sequence[str], *, tags: Sequence[str] | None = None, options: ParseOptions | None = None
    ) -> list[Word]:
        """Parses one sentence. `tags` are coarse tags; the tagger predicts whatever is not given."""
        from npparse.texts import parse_words

        given = ["_"] * len(words) if tags is None else tags
        return parse_words(self._components.parser, [words], [given], options or ParseOptions())[0]

    def parse_text(self, text: str, *, lines: bool = False, options: ParseOptions | None = None) -> list[Sentence]:
        """Parses raw text. With `lines`, each line is one sentence, even an empty one."""
        from npparse.texts import parse_texts

        options = options or ParseOptions()
        return parse_texts(self._components.parser, self._components.tokenizer_for(options), [text], lines, options)[0]

    @overload
    def parse_many(  # type: ignore[overload-overlap]
        self, items: Iterable[str], *, lines: bool = False, options: ParseOptions | None = None
    ) -> Iterator[list[Sentence]]: ...
    @overload
    def parse_many(
        self, items: Iterable[Sequence[str]], *, lines: bool = False, options: ParseOptions | None = None
    ) -> Iterator[list[Word]]: ...
    def parse_many(
        self, items: Iterable[str | Sequence[str]], *, lines: bool = False, options: ParseOptions | None = None
    ) -> Iterator[list[Sentence] | list[Word]]:
        """For each raw text what `parse_text` gives, and for each list of words what `parse` gives, in order.

        The items are parsed in batches, which is much faster than a call for each.
        """
        from npparse.texts import parse_items

        if isinstance(items, str):
            raise UsageError("found one string, expected a list of texts or of sentences; or call parse_text")
        options = options or ParseOptions()
        parts = self._components
        return watched(
            parts.contents.watch, parse_items(parts.parser, parts.tokenizer_for(options), items, lines, options)
        )

    @property
    def tokenizer(self) -> Tokenizer:
        """The tokeniser that was learnt from the treebank."""
        return public_tokenizer(self._components.tokenizer)

    def save(self, file: Writable) -> None:
        """Writes the model as one file, which `load_model` and the commands read."""
        container.save_model(self._components.contents, file)

    def info(self) -> dict[str, Any]:
        """What `npparse info --json` prints."""
        return describe(self._components.contents)

    @property
    def features(self) -> str:
        """The feature templates, as `train_model` reads them. The network has none, and gives those of `fast`."""
        from npparse.parsing.features import packaged

        meta = self._components.contents.meta
        return str(meta["features"]) if meta["parser"] == "linear" else packaged("default")

    @property
    def tagger(self) -> "Tagger":
        """The tagger that was learnt from the treebank."""
        from npparse.parsing.tagger import Tagger

        if "tagger" not in (contents := self._components.contents).parts:
            message = "found a model without a tagger; train it on a treebank with tags, and without --no-tagger"
            raise UsageError(message, contents.file)
        return Tagger(self._components)


def components_of(model: Model) -> Components:
    check_type("model", model, Model, "get one from npparse.load_model")
    return model._components


def load_model(file: Readable) -> Model:
    """Reads and validates a model file of this or an earlier release."""
    return Model(container.load_model(file, MODEL_FORMAT))


def _load_components(file: Readable) -> Components:
    return components_of(load_model(file))


def scheme_meta(scheme: Scheme, coverage: dict[str, float]) -> dict[str, Any]:
    """What the header of either kind of parser says about its treebank."""
    return {"scheme": asdict(scheme), "coverage": coverage}


def _read_scheme(contents: Contents) -> Scheme:
    scheme = Scheme(**contents.meta["scheme"])
    contents.require(0 < len(scheme.labels) == len(scheme.places) <= MAX_LABELS, "its labels do not add up")
    contents.require(all(type(place) is int and 0 <= place <= 3 for place in scheme.places), "a label has no place")
    for text in [*scheme.labels, scheme.verb]:
        contents.require(text.encode() and _SEPARATORS.isdisjoint(text), "a label cannot stand in a column")
    return scheme
