"""Runs the engines on a sentence, and gathers their fragments in one lattice (section 3.2)."""

import copy
import threading
from collections.abc import Sequence
from functools import partial

from overlapmt.corpus.units import Reading, Unit
from overlapmt.engines.glossary import Glossary, Term, read_terms
from overlapmt.engines.index import Index
from overlapmt.engines.memory import Stored, exact_matches
from overlapmt.engines.phrase_table import PhraseTable
from overlapmt.engines.sentence import Sentence
from overlapmt.model import Components, Model, components_of
from overlapmt.options import MatchOptions
from overlapmt.text.conventions import compile_patterns, spelling
from overlapmt.translating.inputs import Input, TextReader, TokenReader
from quintet.checks import check_type
from quintet.errors import UsageError, warn
from quintet.formats.lattice import Lattice
from quintet.io.binary import Readable, name_of
from quintet_ext.lattice.fragment_lattice import CLASSIFIER_NAMES, COLUMN_NAMES, FragmentTable
from quintet_ext.overlapmt.engines.example_engine import ExampleEngine
from quintet_ext.overlapmt.engines.example_tallies import Sampler

_EXAMPLE_COLUMNS = [name for name in COLUMN_NAMES if name not in ("enforced", "fixed", *CLASSIFIER_NAMES)]
_SPARE_TALLIES = 12
"""Translations kept beyond `max_alternatives`, since a context can favour one of them."""


class Matcher:
    """Makes lattices. Any number of threads may use one. Without a model, input is tokenised.

    `protect` holds regular expressions for further codes. `source_lang` and `target_lang` choose among a glossary's
    languages, and are by default the model's.
    """

    def __init__(
        self,
        model: Model | None,
        *,
        options: MatchOptions | None = None,
        glossary: Readable | None = None,
        enforce_glossary: bool = False,
        phrase_table: Readable | None = None,
        encoding: str | None = None,
        protect: Sequence[str] = (),
        source_lang: str | None = None,
        target_lang: str | None = None,
    ) -> None:
        if model is None and glossary is None and phrase_table is None:
            raise UsageError("found no engine to translate with; give a model, a glossary or a phrase table")
        if enforce_glossary and glossary is None:
            raise UsageError("found --enforce-glossary without a glossary; give --glossary FILE")
        self.model = model
        self.options = options or MatchOptions()
        parts = self._parts = None if model is None else components_of(model)
        patterns = compile_patterns([protect] if isinstance(protect, str) else protect)
        self._reader: TextReader | TokenReader = (
            TextReader(parts, parts.conventions, patterns)
            if parts and parts.conventions
            else TokenReader(parts, patterns)
        )
        self._target_lang = target_lang or (parts.target_lang if parts else "")
        reading = Reading(encoding, source_lang or (parts.source_lang if parts else ""), self._target_lang)
        self._glossary = None if glossary is None else self._read_glossary(glossary, reading, enforce_glossary)
        fold = (lambda phrase: spelling(phrase).lower()) if parts and parts.conventions else str
        is_text = model is not None and model.is_text
        self._phrase_table = None if phrase_table is None else PhraseTable(phrase_table, is_text, encoding, fold)
        self._thread = threading.local()

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "_thread"}

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(state, _thread=threading.local())

    def _read_glossary(self, file: Readable, reading: Reading, enforced: bool) -> Glossary:
        pairs, model = read_terms(file, reading), self._parts
        terms = [
            Term(self._reader.term(text), self._reader.translated_term(other), text, other) for text, other in pairs
        ]
        if model:
            known = model.index.words["source"]
            forward, backward = (sum(known.find(pair[side].lower()) >= 0 for pair in pairs) for side in (0, 1))
            if backward > 2 * forward + 1 or (backward and not forward):
                found = "the model knows more of the translations than of the terms as source words"
                warn(
                    f"{found}; if the columns are reversed, give --source-lang or head them target and source",
                    name_of(file),
                )
        return Glossary(terms, enforced, partial(_inflected, model) if model and model.conventions else None)

    def match(self, sentence: str, *, context: str = "") -> Lattice:
        """The sentence's lattice. Of several exact matches, one with this `context` (gettext's msgctxt) comes first."""
        check_type("sentence", sentence, str, "join its tokens with blanks")
        lattice, unapplied = self._match(Unit(sentence, "", context))
        for message in unapplied:
            warn(message)
        return lattice

    def _match(self, unit: Unit, protect: Sequence[str] = (), exact: bool = True) -> tuple[Lattice, list[str]]:
        model, options = None if self.model is None else components_of(self.model), self.options
        given = self._reader.read(unit.source, options, protect)
        lattice, sentence = given.lattice, given.sentence
        if exact and isinstance(self._reader, TextReader) and (stored := self._exact_match(unit, sentence)):
            self._reader.add_stored(lattice, stored)
            return lattice, []
        is_example = model is not None and self._match_model(model, given)
        unapplied = self._glossary.match(lattice.table, sentence) if self._glossary else []
        if model and model.corrections and "example" in options.engines:
            model.corrections.match(lattice.table, sentence)
        if self._phrase_table:
            self._phrase_table.match(lattice.table, sentence, options.max_alternatives)
        # A stored translation of this very sentence knows best how its numbers are written.
        self._reader.copy_codes(given, options.copy_numbers and not is_example)
        return lattice, unapplied

    def _exact_match(self, unit: Unit, sentence: Sentence | None = None) -> Stored | None:
        """The best that holds a translation of each enforced term."""
        model = self._parts
        if not model or not model.conventions or "example" not in self.options.engines:
            return None
        found = exact_matches(model.memories, unit)
        if found and self._glossary and self._glossary.enforced:
            sentence = sentence or self._reader.read(unit.source, self.options, ()).sentence
            found = [stored for stored in found if self._glossary.is_obeyed(sentence, stored.unit.target)]
        return found[0] if found else None

    def _match_model(self, model: Components, given: Input) -> bool:
        """Says whether the sentence is one of the examples."""
        table, is_example = given.lattice.table, False
        for index in [model.index, *([model.corrections.index] if model.corrections else [])]:
            ids = list(map(index.words["source"].find, given.known))
            if "example" in self.options.engines:
                is_example |= self._match_examples(model, index, table, ids, given)
            if "dictionary" in self.options.engines:
                index.dictionary.match(table, ids)
        if "dictionary" in self.options.engines and isinstance(self._reader, TextReader):
            self._reader.add_guesses(given)
        return is_example

    def _match_examples(
        self, model: Components, index: Index, table: FragmentTable, ids: list[int], given: Input
    ) -> bool:
        options, engines = self.options, vars(self._thread)
        classifier = model.classifier if options.classifier and index is model.index else None
        name = "examples" if index is model.index else "corrections"
        if name not in engines:
            tallies = options.max_alternatives + _SPARE_TALLIES
            engines[name] = ExampleEngine(
                Sampler(index.examples, options.max_duplicates, options.max_align, tallies, options.thresh),
                index.words["target"],
                model.orientations,
                options.max_alternatives,
                options.max_phrase,
                classifier,
                index.target_roles,
                0 if index is model.index else len(model.index),
            )
        engine: ExampleEngine = engines[name]
        twins = [index.words["target"].find(word) if word else -1 for word in given.copied]
        table.begin("example", [*_EXAMPLE_COLUMNS, *(CLASSIFIER_NAMES if classifier else ())])
        return engine.match(table, ids, twins, given.roles, given.sentence.zones)


def _inflected(model: Components, word: str, form: str, translation: str) -> str | None:
    """Unlike a method of `model.forms`, this is pickled with no more than the model."""
    return model.forms.inflected(word, form, translation)


def match_unit(
    matcher: Matcher, unit: Unit, protect: Sequence[str] = (), exact: bool = True
) -> tuple[Lattice, list[str]]:
    """The lattice of a unit's source, and a warning for each enforced term that could not be applied."""
    return matcher._match(unit, protect, exact)


def exact_match(matcher: Matcher, unit: Unit) -> Stored | None:
    return matcher._exact_match(unit)


def target_language(matcher: Matcher) -> str:
    return matcher._target_lang


def with_options(matcher: Matcher, options: MatchOptions) -> Matcher:
    """A matcher with the same engines, whose files are not read again."""
    other = copy.copy(matcher)
    other.options = options
    return other
