"""The rules that an annotated file can break, and how breaches are summed up."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple

from quintet.errors import located


class Rule(NamedTuple):
    severity: Literal["error", "warning"]
    remedy: str
    dialect: bool = False
    """A habit of the program that wrote the file, which only `validate` and `repair` speak of."""


RULES = {
    "syntax": Rule("error", "the file cannot be read further until this is corrected"),
    "schema": Rule("error", "make the file follow the schema"),
    "dangling-pointer": Rule("error", "point to an id that exists, or remove the pointer"),
    "missing-features": Rule("error", "add the feature structure, or remove the dangling pointer"),
    "duplicate-id": Rule("error", "give each element an id of its own"),
    "malformed-id": Rule("error", "use an XML name, without # or blanks"),
    "reversed-span": Rule("error", "put the start before the end"),
    "span-outside-text": Rule("error", "check that the text is the one that was annotated"),
    "text-mismatch": Rule("error", "restore the text that was annotated, with its line ends"),
    "changed-text": Rule("error", "restore the text that was annotated, or the units may be off"),
    "span-across-utterances": Rule("error", "correct the pointer, or list the words of a discontinuous unit"),
    "relation-ends": Rule("error", "give it one source and one target, or make it a schema"),
    "mention-in-two-chains": Rule("error", "merge the chains, or take the mention out of one"),
    "relation-contradicts-chains": Rule("error", "merge the chains, or remove the relation"),
    "incomplete-chain": Rule("warning", "add the mention to the chain"),
    "repeated-mention": Rule("warning", "remove one of them; only the first is scored"),
    "repeated-member": Rule("warning", "list each member once"),
    "empty-schema": Rule("warning", "give it members, or remove it"),
    "unread-layer": Rule("warning", 'give its group type="unit", "relation" or "schema" if it is meant as URS'),
    "doubtful-offsets": Rule("warning", "check that the text is the one that was annotated, and how offsets count"),
    "no-text": Rule("warning", "check the file and --from"),
    "entity-type-mismatch": Rule("error", "give all mentions of an entity one type"),
    "entity-identity-mismatch": Rule("error", "give all mentions of an entity one identity"),
    "entity-without-global-entity": Rule("error", "declare the fields, as in # global.Entity = eid-etype-head-other"),
    "global-entity-mismatch": Rule("error", "use one declaration in the whole file"),
    "entity-mwt": Rule("error", "move it to the words of the multiword token"),
    "multiple-entity-statements": Rule("error", "put all the brackets into one Entity"),
    "multiple-bridge-statements": Rule("error", "join the links with commas"),
    "multiple-splitante-statements": Rule("error", "join the links with commas"),
    "bridge-without-entity": Rule("error", "move it to the first word of the anaphor"),
    "splitante-without-entity": Rule("error", "move it to the first word of the anaphor"),
    "spurious-entity-statement": Rule("warning", "write closing brackets before opening ones, and no blanks"),
    "too-many-entity-attributes": Rule("error", "write - in a value as %2D, or declare the field"),
    "spurious-entity-id": Rule("error", "number the parts of a mention from [1/2] up"),
    "mention-attribute-mismatch": Rule("error", "give all parts of a mention the same fields"),
    "spurious-entity-type": Rule("error", "use one of CorefUD's twelve types, or none"),
    "spurious-mention-head": Rule("error", "give the head's number among the mention's words, from 1"),
    "mention-head-out-of-range": Rule("error", "give the head's number among the mention's words, from 1"),
    "same-span-entity-mentions": Rule("error", "remove one of them"),
    "crossing-mentions-same-entity": Rule("error", "make one hold the other, or part them"),
    "cross-sentence-mention": Rule("error", "end it in its sentence, or join the sentences"),
    "spurious-bridge-statement": Rule("error", "write e1<e2, or e1<e2:type with a type in lower-case letters"),
    "spurious-splitante-statement": Rule("error", "write e1<e3,e2<e3"),
    "spurious-splitante-relation": Rule("error", "link two different entities"),
    "misplaced-splitante-statement": Rule("error", "move it to the first word of the anaphor"),
    "repeated-splitante-relation": Rule("error", "list each antecedent once"),
    "only-one-split-antecedent": Rule("error", "add the other antecedents, or make it coreference or bridging"),
    "split-antecedent-mismatch": Rule("error", "give an entity's antecedents once"),
    "ill-nested-entities-warning": Rule("warning", "check that the mentions are meant to cross"),
    "entity-across-newdoc": Rule("warning", "give the entities different ids, unless they are one"),
    "spurious-global-entity": Rule("warning", "convert --to corefud writes a declaration that udvalidate accepts"),
    "blank-edge": Rule("warning", "end the span at its first and last letters", dialect=True),
    "dialect": Rule("warning", "convert --to tei writes standard TEI", dialect=True),
    "invalid-value": Rule("warning", "see the TEI Guidelines for this attribute", dialect=True),
}


@dataclass(frozen=True, slots=True)
class Problem:
    """One breach of a rule."""

    rule: str
    message: str
    file: str | None = None
    line: int | None = None
    mend: str | None = None
    """The one right answer, where there is one. The document that was read already has it."""
    advice: str | None = None
    """A remedy that is more to the point than the rule's."""

    @property
    def severity(self) -> str:
        """That of its rule: `error` or `warning`."""
        return RULES[self.rule].severity

    @property
    def remedy(self) -> str:
        """What to do about it."""
        return self.advice or RULES[self.rule].remedy

    def __str__(self) -> str:
        return located(f"{self.severity}: {self.rule}: {self.message}; {self.remedy}", self.file, self.line)


def repeated_id(name: str, is_wanted: bool) -> tuple[str, str | None]:
    """The message and the mend. Renaming has one right answer only if nothing points to the id."""
    if is_wanted:
        return f"the id {name} is used again, and pointers to it are taken to mean the first", None
    return f"the id {name} is used again", "renamed"


def wrong_ends(relation: str, count: int) -> str:
    return f"relation {relation} has {count} end{'s' * (count != 1)}, expected 2"


def grouped(problems: Iterable[Problem]) -> list[list[Problem]]:
    """The repeats of each kind of problem in each file, errors first. A message's first word says what it is about."""
    groups: dict[tuple[object, ...], list[Problem]] = {}
    for problem in problems:
        kind = (
            problem.message
            if problem.rule in ("dialect", "unread-layer")
            else (problem.message.partition(" ")[0], problem.mend)
        )
        groups.setdefault((problem.file, problem.rule, kind), []).append(problem)
    return sorted(groups.values(), key=lambda group: group[0].severity)
