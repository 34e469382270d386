"""Checks TEI markup for what reading its annotations does not show: ids, other pointers, and dialects."""

import re
from collections.abc import Iterator

from quintet.errors import excerpt
from quintet.safexml import Element, line_of, local_name
from teiurs.formats.tei.markup import TEI, addressable, attributes_of, kind_in
from teiurs.problems import Problem

NAME = re.compile(r"[^\W\d][\w.\u00b7\u0300-\u036f-]*")
SECONDS = re.compile(r"(?!\d{4}$)\d+(\.\d+)?")
"""A number that is not a year."""

_POINTERS = (
    "ana",
    "who",
    "start",
    "end",
    "synch",
    "since",
    "origin",
    "corresp",
    "next",
    "prev",
    "from",
    "to",
    "target",
)
_POINTING = ("span", "link", "join", "ptr")
_FOREIGN = ("soHeader", "annotations", "annotationGrp", "form")


def check_markup(root: Element, file: str) -> Iterator[Problem]:
    elements = [(element, attributes_of(element)) for element in root.iter("{*}*")]
    known = {attributes_of(element).get("id", "").lstrip("#") for element in addressable(root)}
    wanted = {
        word for _, values in elements for key in _POINTERS for word in re.split(r"[\s#:(,)]+", values.get(key, ""))
    }
    first: dict[str, bool] = {}
    quirks: dict[str, int | None] = {}
    for element, values in elements:
        annotation = _is_annotation(element, values)
        found = [
            *_id_problems(values.get("id"), annotation, first, wanted),
            *_pointer_problems(values, annotation, known),
        ]
        if local_name(element) == "when" and SECONDS.fullmatch(value := values.get("absolute", "")):
            found.append(("invalid-value", f"absolute={value!r} is not a date or a time of day", "made an interval"))
        yield from (Problem(rule, message, file, line_of(element), mend) for rule, message, mend in found)
        for quirk in _quirks(element, values):
            quirks.setdefault(quirk, line_of(element))
    yield from (Problem("dialect", quirk, file, line, "written as standard TEI") for quirk, line in quirks.items())


def _is_annotation(element: Element, values: dict[str, str]) -> bool:
    if local_name(element) not in _POINTING or (parent := element.getparent()) is None:
        return False
    return bool(kind_in(values) or kind_in(attributes_of(parent)))


def _id_problems(
    written: str | None, annotation: bool, first: dict[str, bool], wanted: set[str]
) -> Iterator[tuple[str, str, str | None]]:
    """Reading reports the ids that two annotations share."""
    if written is None:
        return
    name = written.lstrip("#")
    if not NAME.fullmatch(written):
        yield "malformed-id", f"the id {excerpt(written)} is not an XML name", "renamed"
    if name not in first:
        first[name] = annotation
    elif not (annotation and first[name]):
        doubt = ", and pointers to it are taken to mean the first" if name in wanted else ""
        yield "duplicate-id", f"the id {name} is used again{doubt}", None if doubt else "renamed"


def _pointer_problems(
    values: dict[str, str], annotation: bool, known: set[str]
) -> Iterator[tuple[str, str, str | None]]:
    """Reading reports those of annotations. The authors of dated changes are seldom declared."""
    for key in () if annotation or "when" in values else _POINTERS:
        for pointer in values.get(key, "").split():
            if pointer.startswith("#") and "(" not in pointer and pointer[1:] not in known:
                yield "dangling-pointer", f"{key} points to {pointer[1:]}, which does not exist", None


def _quirks(element: Element, values: dict[str, str]) -> Iterator[str]:
    name, parent = local_name(element), element.getparent()
    if name in _FOREIGN and (name != "form" or TEI not in element.tag):
        yield f"<{name}> is TXM's and not TEI's"
    if not element.tag.startswith("{"):
        yield "elements are outside the TEI namespace"
    if any(str(key).startswith(TEI) for key in element.attrib):
        yield "attributes are in the TEI namespace"
    if element.get("id") is not None:
        yield "id stands for xml:id"
    if name == "div" and parent is not None and local_name(parent) == "standOff":
        yield "<standOff> holds <div>, as in the paper, which today's TEI forbids"
    pointers = " ".join(values.get(key, "") for key in ("from", "to", "target", "ana"))
    if (
        name in _POINTING
        and _is_annotation(element, values)
        and "(" not in pointers
        and any(map(NAME.fullmatch, pointers.split()))
    ):
        yield "pointers lack their #"
    if name == "f" and not NAME.fullmatch(values.get("name", "").replace(":", "_")):
        yield "a feature's name is not an XML name"
