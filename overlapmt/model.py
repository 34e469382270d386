"""A translation model: the indexed examples, the dictionary, and what it takes to read text as they were read."""

from collections.abc import Iterator
from typing import Any

from overlapmt.corpus.units import Unit
from overlapmt.engines.classifier import CLASSIFIER_FORMAT, load_classifier
from overlapmt.engines.corrections import CORRECTIONS_FORMAT, Corrections
from overlapmt.engines.index import SIDES, Index
from overlapmt.engines.memory import MEMORY_FORMAT, StoredTexts
from overlapmt.engines.word_forms import WordForms
from overlapmt.options import Language
from overlapmt.text.conventions import CONVENTIONS_FORMAT, Conventions, TokenPair, source_words
from overlapmt.text.released import Truecaser, normalized, tokenize
from quintet.checks import check_choice, check_type
from quintet.io.binary import Readable
from quintet.io.outputs import Writable
from quintet.storage import container
from quintet.storage.contents import Contents, ModelFormat
from quintet.storage.info import describe
from quintet_ext.overlapmt.engines.word_classifier import WordClassifier

MODEL_FORMAT = ModelFormat("overlapmt model", 2, {1: lambda contents: contents})
"""Version 2 only adds parts. A model of real text without the part `conventions` reads text as version 1 did."""

_OTHER_APOSTROPHE = str.maketrans("'\u2019", "\u2019'")


class Components:
    """The validated parts of a model, for the package's own use. `Model` is their public face."""

    def __init__(self, contents: Contents) -> None:
        self.contents, has_codes = contents, "conventions" in contents.parts
        self.index = Index(contents, has_codes)
        self.forms = WordForms(self.index)
        self.conventions: Conventions | None = None
        self.corrections: Corrections | None = None
        self.memories: list[StoredTexts] = []
        """The examples as they were written, and then the corrections."""
        if has_codes:
            self.conventions = Conventions.from_contents(contents.part("conventions", CONVENTIONS_FORMAT))
            self.memories.append(StoredTexts(contents.part("memory", MEMORY_FORMAT)))
        if "corrections" in contents.parts:
            self.corrections = Corrections(contents.part("corrections", CORRECTIONS_FORMAT), has_codes, len(self.index))
            self.memories.append(self.corrections.memory)
        with contents.validating():
            self.is_text = bool(contents.options["text"])
            self.has_own_patterns = bool(contents.meta.get("own_patterns"))
            """False for a model that began as version 1, whose codes are those of the first tokeniser."""
            self.source_lang, self.target_lang, self.plural_forms = (
                str(contents.options.get(name, "")) for name in ("source_lang", "target_lang", "plural_forms")
            )
            self.truecasers = {side: self._truecaser(side) for side in SIDES}
            self.classifier = self._load_classifier()
            self.orientations = [float(share) for share in contents.meta["orientations"]]
            self.jump_cost = round(float(contents.meta["jump_cost"]), 2)
        shares_fit = len(self.orientations) == 3 and all(1e-9 < share <= 1 for share in self.orientations)
        contents.require(shares_fit and 0 <= self.jump_cost < 100, "its word order statistics are out of range")

    def __reduce__(self) -> tuple[Any, ...]:
        return container.pickled(self.contents, _load_components)

    def _truecaser(self, side: str) -> Truecaser | None:
        is_released_text = self.is_text and self.conventions is None
        return Truecaser(frozenset(self.contents.strings(f"{side}_lowered"))) if is_released_text else None

    def _load_classifier(self) -> WordClassifier | None:
        if "classifier" not in self.contents.parts:
            return None
        part = self.contents.part("classifier", CLASSIFIER_FORMAT)
        return load_classifier(part, self.index.examples, *(len(self.index.words[side]) for side in SIDES))

    def as_known(self, words: list[str]) -> list[str]:
        """For real text and a model of version 1, which may have another kind of apostrophe than the input."""
        truecaser, known = self.truecasers["source"], self.index.words["source"]

        def respelt(word: str) -> str:
            spellings = (word, word.translate(_OTHER_APOSTROPHE))
            return next((each for each in spellings if max(known.find(each), known.find(each.lower())) >= 0), word)

        return truecaser.apply(list(map(respelt, words))) if truecaser else words

    def tokenize(self, line: str, side: str) -> list[str]:
        if self.conventions is None:
            return normalized(tokenize(line, self.is_text), self.truecasers[side])
        segment = self.conventions.read(line)
        return source_words(segment) if side == "source" else self.conventions.target_words(segment)

    def token_pair(self, unit: Unit) -> TokenPair:
        """A new pair in the tokens that training would have made of it."""
        if self.conventions is None:
            return TokenPair(self.tokenize(unit.source, "source"), self.tokenize(unit.target, "target"))
        source, target, known = *map(self.conventions.read, unit[:2]), self.index.words["target"]
        return self.conventions.tokens(source, target, lambda word: known.find(word) >= 0)


class Model:
    """Made by `train_model`, `add_pairs` or `load_model`. Any number of threads may use it."""

    def __init__(self, contents: Contents) -> None:
        self._parts = Components(contents)
        self.is_text = self._components.is_text
        """Whether it reads and writes real text, and not tokens."""

    @property
    def _components(self) -> Components:
        self._parts.contents.before_use()
        return self._parts

    def info(self) -> dict[str, Any]:
        """What `info --json` writes."""
        return describe(self._components.contents)

    def save(self, file: Writable) -> None:
        """Writes the file that `load_model` and the commands read."""
        container.save_model(self._components.contents, file)

    def tokenize(self, line: str, *, side: Language = "target") -> list[str]:
        """The tokens as the model holds them."""
        check_choice("side", side, Language)
        return self._components.tokenize(line, side)

    def sentences(self, *, side: Language = "target") -> Iterator[str]:
        """One side of each example and then of each correction, tokenised. It is empty for a pair that was left out."""
        check_choice("side", side, Language)
        corrections = self._components.corrections
        for index in [self._components.index, *([corrections.index] if corrections else [])]:
            yield from (" ".join(words) for _, words in index.sentences(side))


def components_of(model: Model) -> Components:
    check_type("model", model, Model, "get one from overlapmt.load_model")
    return model._components


def load_model(file: Readable) -> Model:
    """A model that `save` or the commands `train` and `add` wrote, in this release or an earlier one."""
    return Model(container.load_model(file, MODEL_FORMAT))


def _load_components(file: Readable) -> Components:
    return components_of(load_model(file))
