"""Checks TEI markup for what reading its annotations does not show: ids, other pointers, and dialects."""

import re
from collections.abc import Iterator

from quintet.errors import excerpt
from quintet.formats.safexml import XML_ID, Element, line_of, local_name
from quintet_ext.teiurs.tei_layer import Survey
from teiurs.document.problems import Problem, repeated_id
from teiurs.formats.tei.corpus import CorpusIds
from teiurs.formats.tei.editing import select
from teiurs.formats.tei.markup import POINTING, addressable, attribute, attributes_of, is_annotation

NAME = re.compile(r"[^\W\d][\w.\u00b7\u0300-\u036f-]*")
SECONDS = re.compile(r"(?!\d{4}$)\d+(\.\d+)?")
"""A number that is not a year."""

_POINTERS = re.compile("ana|who|start|end|synch|since|origin|corresp|next|prev|from|to|target")
_QUIRKS = {
    "*[not(namespace-uri())]": "elements are outside the TEI namespace",
    "*[@tei:*]": "attributes are in the TEI namespace",
    "*[@id]": "id stands for xml:id",
    "*[local-name() = 'standOff']/*[local-name() = 'div']": "<standOff> holds <div>, which today's TEI forbids",
}
_TXM_ELEMENTS = ("{*}soHeader", "{*}annotations", "{*}annotationGrp", "{http://textometrie.org/1.0}*")


def check_markup(root: Element, file: str) -> list[Problem]:
    annotations = {item for item in root.iter(*POINTING) if is_annotation(item)}
    problems = [
        *_id_problems(root, annotations),
        *_pointer_problems(root, annotations),
        *_time_problems(root),
        *((element, "dialect", text, "written as standard TEI") for element, text in _quirks(root, annotations)),
    ]
    return [Problem(rule, message, file, line_of(element), mend) for element, rule, message, mend in problems]


def check_corpus_ids(root: Element, earlier: CorpusIds, file: str) -> list[Problem]:
    """Pointers are read within their own document, so renaming is the one right answer."""
    repeated = earlier.add(Survey(root).ids.joined())
    return [
        Problem("duplicate-id", f"the id {name} is also used in an earlier document", file, line_of(item), "renamed")
        for item in root.iter("{*}*")
        if (name := item.get(XML_ID)) in repeated
    ]


Finding = tuple[Element, str, str, str | None]
"""Where, the rule, the message and the mend."""


def _id(element: Element) -> str | None:
    return element.get(XML_ID, element.get("id"))


def _pointers(element: Element) -> Iterator[tuple[str, str]]:
    for key, value in attributes_of(element).items():
        if _POINTERS.fullmatch(key):
            yield from ((key, pointer) for pointer in value.split())


def _id_problems(root: Element, annotations: set[Element]) -> Iterator[Finding]:
    """Reading reports the ids that two annotations share."""
    first: dict[str, Element] = {}
    repeats = []
    for element in root.iter("{*}*"):
        if (written := _id(element)) is not None:
            if not NAME.fullmatch(written):
                yield element, "malformed-id", f"the id {excerpt(written)} is not an XML name", "renamed"
            other = first.setdefault(name := written.lstrip("#"), element)
            if other is not element and not annotations >= {other, element}:
                repeats.append((element, name))
    pointers = (pointer for element in root.iter("{*}*") if repeats for _, pointer in _pointers(element))
    wanted = {name for pointer in pointers for name in re.split("[#:(,)]", pointer)}
    for element, name in repeats:
        yield element, "duplicate-id", *repeated_id(name, name in wanted)


def _pointer_problems(root: Element, annotations: set[Element]) -> Iterator[Finding]:
    """Reading reports those of annotations. The authors of dated changes are seldom declared."""
    known = {f"#{name.lstrip('#')}" for name in map(_id, addressable(root)) if name}
    for element in select(root, "descendant::*[@*[starts-with(., '#') and name() != 'type' and name() != 'resp']]"):
        for key, pointer in () if element in annotations or local_name(element) == "change" else _pointers(element):
            if pointer.startswith("#") and "(" not in pointer and pointer not in known:
                yield element, "dangling-pointer", f"{key} points to {pointer[1:]}, which does not exist", None


def _time_problems(root: Element) -> Iterator[Finding]:
    for when in root.iter("{*}when"):
        if SECONDS.fullmatch(value := attribute(when, "absolute") or ""):
            yield when, "invalid-value", f"absolute={value!r} is not a date or a time of day", "made an interval"


def _quirks(root: Element, annotations: set[Element]) -> Iterator[tuple[Element, str]]:
    """The first place of each."""
    ordered = (item for item in root.iter(*POINTING) if item in annotations)
    bare = (
        item for item in ordered if any(NAME.fullmatch(p) for key, p in _pointers(item) if "(" not in item.get(key, ""))
    )
    names = (
        item for item in root.iter("{*}f") if not NAME.fullmatch((attribute(item, "name") or "").replace(":", "_"))
    )
    searches = {
        **{text: iter(select(root, f"(descendant-or-self::{path})[1]")) for path, text in _QUIRKS.items()},
        "TXM's own elements stand among TEI's": root.iter(*_TXM_ELEMENTS),
        "pointers lack their #": bare,
        "a feature's name is not an XML name": names,
    }
    return ((element, text) for text, found in searches.items() if (element := next(found, None)) is not None)
