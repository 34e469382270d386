"""Brings what a reader found into the model's form, and reports what stands in the way. The same for every format."""

from bisect import bisect_left
from collections.abc import Iterable

from quintet_ext.teiurs.annotations import untidy_units
from teiurs.document.ids import Ids
from teiurs.document.model import BLANKS, Document, Schema, Span, Unit
from teiurs.document.problems import repeated_id
from teiurs.document.segmentation import trimmed


def settle_spans(document: Document) -> None:
    """Each unit gets spans that are in order, apart and without blanks at their edges, or none if it cannot."""
    for unit in untidy_units(document.units, document.text):
        spans = [_settled(document, unit, span) for span in unit.spans]
        unit.spans = () if None in spans else merged(document, filter(None, spans))


def _settled(document: Document, unit: Unit, span: Span) -> Span | None:
    start, end = span
    if min(span) < 0 or max(span) > len(document.text):
        message = f"unit {unit.id} runs from {start} to {end} in a text of {len(document.text)} characters"
        document.report("span-outside-text", message, unit.line)
        return None
    if start > end:
        return turned(document, unit, (end, start))
    inner = trimmed(document.text, start, end, BLANKS if document.tokens else None)
    if inner != span:
        document.report("blank-edge", f"unit {unit.id} begins or ends with a blank", unit.line, "trimmed")
    return inner


def turned(document: Document, unit: Unit, span: Span) -> Span | None:
    """Reports a reversed span. Its ends were swapped if they are in one line of the text; else one may be mistyped."""
    span = trimmed(document.text, *span)
    near = "\n" not in document.text[span[0] : span[1]] and not crosses_utterances(document, span)
    message = f"unit {unit.id} ends before it starts" + ("" if near else ", in another sentence or utterance")
    document.report("reversed-span", message, unit.line, "ends swapped" if near else None)
    return span if near else None


def crosses_utterances(document: Document, span: Span) -> bool:
    """Whether an utterance begins inside the span."""
    following = bisect_left(document.utterances, (span[0] + 1, 0))
    return following < len(document.utterances) and document.utterances[following][0] < span[1]


def merged(document: Document, spans: Iterable[Span]) -> tuple[Span, ...]:
    """In order. Those that only blanks part are one, unless they are in different utterances."""
    given = sorted(spans)
    result: list[Span] = []
    for start, end in [span for span in given if span[0] < span[1]] or given[:1]:
        last = result[-1] if result else (0, 0)
        apart = document.text[last[1] : start].strip() or crosses_utterances(document, (last[1] - 1, start + 1))
        if result and not (apart and start > last[1]):
            result[-1] = last[0], max(end, last[1])
        else:
            result.append((start, end))
    return tuple(result)


def settle_links(document: Document) -> None:
    """Makes ids unique, takes what does not exist out of schemas, and reports the relations that lack an end."""
    annotations = document.annotations()
    known = {annotation.id for annotation in annotations}
    if len(known) < len(annotations) or "" in known:
        _rename_repeats(document)
        known = {annotation.id for annotation in annotations}
    for schema in document.schemas:
        members = schema.members
        if not (members and known.issuperset(members) and (len(members) == 1 or len(set(members)) == len(members))):
            _settle_members(document, schema, known)
    for relation in document.relations:
        for end in relation.source, relation.target:
            if end and end not in known:
                message = f"relation {relation.id} points to {end}, which does not exist"
                document.report("dangling-pointer", message, relation.line)


def _rename_repeats(document: Document) -> None:
    annotations = document.annotations()
    ids, seen = Ids(annotation.id for annotation in annotations), set()
    wanted = document.pointed_to()
    for annotation in annotations:
        name = annotation.id
        if not name:
            annotation.id = ids.numbered(type(annotation).__name__.lower())
        elif name in seen:
            annotation.id = ids.like(name)
            message, mend = repeated_id(name, name in wanted)
            document.report("duplicate-id", message, annotation.line, mend)
        seen.add(name)


def _settle_members(document: Document, schema: Schema, known: set[str]) -> None:
    if not schema.members:
        document.report("empty-schema", f"schema {schema.id} has no members", schema.line, "removed")
    kept: dict[str, None] = {}
    for name in schema.members:
        if name not in known:
            message = f"schema {schema.id} points to {name}, which does not exist"
            document.report("dangling-pointer", message, schema.line, "target removed")
        elif name in kept:
            document.report("repeated-member", f"schema {schema.id} lists {name} twice", schema.line, "listed once")
        else:
            kept[name] = None
    schema.members = tuple(kept)


def prune(document: Document) -> None:
    """Leaves out the units without a place, and the relations and schemas that nothing is left of."""
    count = len(document.annotations())
    document.units = [unit for unit in document.units if unit.spans]
    while True:
        known = {annotation.id for annotation in document.annotations()}
        document.relations = [link for link in document.relations if link.source in known and link.target in known]
        for schema in document.schemas:
            schema.members = tuple(filter(known.__contains__, schema.members))
        document.schemas = [schema for schema in document.schemas if schema.members]
        if len(document.annotations()) == len(known):
            break
    document.unread["broken or empty annotations"] += count - len(known)
    document.unread["dangling pointers"] += sum(
        problem.rule in ("dangling-pointer", "missing-features") for problem in document.problems
    )
