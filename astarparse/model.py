"""A trained model: its two halves, the weight between them, and its file."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from astarparse.dependency import DEPENDENCY_FORMAT, DependencyModel
from astarparse.grammar import GRAMMAR_FORMAT, Grammar
from astarparse.latent.syntax import LATENT_FORMAT, LatentSyntax
from astarparse.options import MAX_WEIGHT, ParseOptions
from astarparse.parser import Parser, Request
from astarparse.result import Parse
from astarparse.sentences import Words
from astarparse.syntax import Syntax
from astarparse.trees import ROOT_LABELS, model_form
from quintet import container
from quintet.binary import Readable
from quintet.contents import Contents, ModelFormat
from quintet.errors import excerpt, warn
from quintet.info import describe
from quintet.outputs import Writable
from quintet.tagger import TAGGER_FORMAT, Tagger
from quintet.text import split_tokens
from quintet.tokenizer import TOKENIZER_FORMAT, Tokenizer

MODEL_FORMAT = ModelFormat("astarparse model", 1)

_SYNTAXES: dict[str, Callable[[Contents, list[str]], Syntax]] = {
    "grammar": lambda contents, tags: Grammar(contents.part("grammar", GRAMMAR_FORMAT), tags),
    "latent": lambda contents, tags: LatentSyntax(contents.part("latent", LATENT_FORMAT), tags),
}
"""A model has one of these parts."""


class Model:
    """Made by `train_model` or `load_model`. Any number of threads may parse with it."""

    def __init__(self, contents: Contents) -> None:
        self._contents = contents
        with contents.validating():
            self.tags = contents.strings("tags")
            self.weight = float(contents.options["weight"])
            self._root = contents.meta["root"]
            contents.require(0 <= self.weight <= MAX_WEIGHT and self._root in ROOT_LABELS, "a bad weight or root")
            self._tag_ids = {tag: number for number, tag in enumerate(self.tags)}
            (syntax,) = _SYNTAXES.keys() & contents.parts.keys()
            self._syntax = _SYNTAXES[syntax](contents, self.tags)
            labels = {label for label in self._syntax.labels if label is not None}
            contents.require(all(split_tokens(label) == [label] for label in labels), "a label is no token")
            self._dependencies = DependencyModel(contents.part("dependencies", DEPENDENCY_FORMAT), len(self.tags))
            has_tagger = "tagger" in contents.parts
            self._tagger = Tagger.from_contents(contents.part("tagger", TAGGER_FORMAT)) if has_tagger else None
            contents.require(self._tagger is None or self._tagger.tags == self.tags, "the tagger has other tags")
            contents.require(has_tagger or self._dependencies.network is None, "the pointer network has no tagger")
        self._reported_tags: set[str] = set()

    def save(self, file: Writable) -> None:
        container.save_model(self._contents, file)

    def info(self) -> dict[str, Any]:
        """What `info --json` writes."""
        return describe(self._contents)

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

    def _parse_all(self, sentences: Sequence[Words], options: ParseOptions) -> Iterator[list[Parse]]:
        parser = Parser(self.tags, self._syntax, self._dependencies, self.weight, options)
        for request in self._requests(sentences):
            parses = parser.parse(request)
            for parse in parses:
                parse.tree.label = self._root
            yield parses

    def _requests(self, sentences: Sequence[Words]) -> Iterator[Request]:
        forms = [[model_form(word) for word in sentence.words] for sentence in sentences]
        scores = None if self._tagger is None else self._tagger.log_probs(forms)
        end = 0
        for sentence in sentences:
            start, end = end, end + len(sentence.words)
            given = np.array([self._tag_id(tag) for tag in sentence.tags or [None] * (end - start)], np.int32)
            yield Request(sentence.words, None if scores is None else scores[start:end], given, sentence.brackets)

    def _tag_id(self, tag: str | None) -> int:
        if tag is not None and tag not in self._tag_ids and tag not in self._reported_tags:
            self._reported_tags.add(tag)
            warn(f"the model has no tag {excerpt(tag)}, so the parser chooses one in its place")
        return -1 if tag is None else self._tag_ids.get(tag, -1)

    @cached_property
    def _tokenizer(self) -> Tokenizer:
        return Tokenizer.from_contents(self._contents.part("tokenizer", TOKENIZER_FORMAT))


def load_model(file: Readable) -> Model:
    return Model(container.load_model(file, MODEL_FORMAT))
