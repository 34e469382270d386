"""A trained parser with its tagger and tokeniser, and how it is stored."""

from collections.abc import Sequence
from dataclasses import asdict
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from npparse.features import compile_features
from npparse.passes import Pass
from npparse.scheme import MAX_LABELS, Scheme
from npparse.tagging import TAG_COLUMNS
from quintet import container
from quintet.binary import Readable
from quintet.contents import Contents, ModelFormat
from quintet.errors import DataError
from quintet.info import describe
from quintet.outputs import Writable
from quintet_ext.linear_weights import Weights

if TYPE_CHECKING:
    from quintet.tagger import Morphology
    from quintet.tokenizer import Tokenizer

MODEL_FORMAT = ModelFormat("npparse model", 1)


class Model:
    """Made by `train_model` or `load_model`. Any number of threads may parse with one model."""

    def __init__(self, contents: Contents) -> None:
        self._contents = contents
        with contents.validating():
            self._scheme = _read_scheme(contents)
            self._passes = [_read_pass(contents, self._scheme, n) for n in range(len(contents.meta["backward"]))]
            self._coverage = {name: float(contents.meta["coverage"][name]) for name in TAG_COLUMNS}
            self._max_degree: int | None = contents.options["max_degree"]
            contents.require(self._passes, "it has no pass")
            contents.require(self._max_degree is None or self._max_degree >= 0, "its degree is negative")

    def save(self, file: Writable) -> None:
        container.save_model(self._contents, file)

    def info(self) -> dict[str, Any]:
        """What `npparse info --json` prints."""
        return describe(self._contents)

    @property
    def features(self) -> str:
        """The feature templates, as `train_model` reads them."""
        return str(self._contents.meta["features"])

    @cached_property
    def _tagger(self) -> "Morphology":
        from quintet.tagger import MORPHOLOGY_FORMAT, Morphology

        return Morphology.from_contents(self._contents.part("tagger", MORPHOLOGY_FORMAT))

    @cached_property
    def _tokenizer(self) -> "Tokenizer":
        from quintet.tokenizer import TOKENIZER_FORMAT, Tokenizer

        if "tokenizer" not in self._contents.parts:
            return Tokenizer()
        return Tokenizer.from_contents(self._contents.part("tokenizer", TOKENIZER_FORMAT))


def load_model(file: Readable) -> Model:
    return Model(container.load_model(file, MODEL_FORMAT))


def parser_contents(passes: Sequence[Pass], features: str, coverage: dict[str, float]) -> Contents:
    """All but the options, the counts and the parts."""
    arrays: dict[str, Any] = {
        f"{number}.{section}.{name}": array
        for number, one in enumerate(passes)
        for section, weights in one.weights.items()
        for name, array in zip(("slots", "entries"), weights.arrays(), strict=True)
    }
    meta: dict[str, Any] = {"features": features, "scheme": asdict(passes[0].scheme), "coverage": coverage}
    meta |= {"shift": passes[0].shift, "backward": [one.backward for one in passes]}
    return Contents(MODEL_FORMAT.kind, MODEL_FORMAT.version, meta=meta, arrays=arrays)


def _read_scheme(contents: Contents) -> Scheme:
    scheme = Scheme(**contents.meta["scheme"])
    contents.require(0 < len(scheme.labels) == len(scheme.places) <= MAX_LABELS, "its labels do not add up")
    contents.require(all(type(place) is int and 0 <= place <= 3 for place in scheme.places), "a label has no place")
    for text in [*scheme.labels, scheme.verb]:
        contents.require(text.encode() and not set(text) & set("\0\t\n"), "a label cannot stand in a column")
    return scheme


def _read_pass(contents: Contents, scheme: Scheme, number: int) -> Pass:
    try:
        features = compile_features(contents.meta["features"], guided=number > 0)
    except DataError as error:
        raise ValueError(error.message) from error
    weights: dict[str, Weights] = {}
    one = Pass(scheme, features, bool(contents.meta["backward"][number]), bool(contents.meta["shift"]), weights)
    for section in features.sections:
        slots = contents.array(f"{number}.{section}.slots", np.uint64)
        weights[section] = Weights(
            slots, contents.array(f"{number}.{section}.entries", np.uint32), one.classes(section)
        )
    return one
