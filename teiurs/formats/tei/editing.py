"""Small changes to a TEI tree that leave its character data as it is."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Literal, TypeAlias, cast

from quintet.formats.safexml import XML_ID, Element, parse_xml
from quintet_ext.teiurs.tei_layer import Survey
from teiurs.formats.tei.markup import NAMESPACE, TEI

Insertion: TypeAlias = tuple[int, bool, Element]
"""A raw offset, whether the element goes with the character after it and not the one before, and the element."""

_LOCAL_POINTER = re.compile(r"(?<!\S)#[^\s(]+(?:\([^)]*\))?")
_NAME_IN_POINTER = re.compile(r"(?<=[#(,])[^\s#(),]+(?![^\s#(),]*\()")


def make(near: Element, name: str, values: Mapping[str, str] | None = None) -> Element:
    """An element for the tree that `near` is in. One that is made on its own gets a whole document to stand in."""
    try:
        return near.makeelement(TEI + name, dict(values or {}), {None: NAMESPACE})  # type: ignore[dict-item]
    except ValueError as error:  # lxml calls the namespace invalid when it has no memory to check it.
        raise MemoryError from error


def fragment(xml: str) -> Element:
    """The element that a string of TEI without a namespace stands for."""
    return parse_xml(f'<TEI xmlns="{NAMESPACE}">{xml}</TEI>'.encode(), "the TEI being written")[0]


def parent_of(element: Element) -> Element:
    parent = element.getparent()
    assert parent is not None
    return parent


def remove(element: Element, *, keep_tail: bool = True) -> None:
    """Without its tail, the element's line goes with it."""
    parent, previous, tail = parent_of(element), element.getprevious(), element.tail or ""
    before = (parent.text if previous is None else previous.tail) or ""
    text = tail if not keep_tail and before.isspace() and tail.isspace() else before + tail
    setattr(parent if previous is None else previous, "text" if previous is None else "tail", text or None)
    parent.remove(element)


def unwrap(element: Element) -> None:
    """Removes the tags and keeps the content."""
    previous, parent = element.getprevious(), parent_of(element)
    holder, slot = (parent, "text") if previous is None else (previous, "tail")
    setattr(holder, slot, (getattr(holder, slot) or "") + (element.text or "") or None)
    for child in list(element):
        element.addprevious(child)
    remove(element)


def put_after(element: Element, new: Element) -> None:
    """Straight after its end tag."""
    new.tail, element.tail = element.tail, None
    element.addnext(new)


def append_line(parent: Element, child: Element, depth: int) -> None:
    """As the last child, on a line of its own, in a parent that stands at `depth`."""
    holder, slot = (parent[-1], "tail") if len(parent) else (parent, "text")
    if not (getattr(holder, slot) or "").strip():
        setattr(holder, slot, "\n" + "  " * (depth + 1))
    child.tail = "\n" + "  " * depth
    parent.append(child)


def slots(element: Element) -> Iterator[tuple[Element, Literal["text", "tail"]]]:
    """The places of character data inside an element, in order."""
    if isinstance(element.tag, str):
        yield element, "text"
    for child in element:
        yield from slots(child)
        yield child, "tail"


def insert_all(text: Element, insertions: Iterable[Insertion]) -> None:
    """Puts empty elements into the character data. Those at one place keep their order."""
    waiting = sorted(insertions, key=lambda insertion: insertion[:2])[::-1]
    raw = 0
    for holder, slot in list(slots(text)) if waiting else ():
        data = getattr(holder, slot) or ""
        done, end = 0, raw + len(data)
        while data and waiting and waiting[-1][0] + waiting[-1][1] <= end:
            offset, _, new = waiting.pop()
            setattr(holder, slot, data[done : offset - raw] or None)
            if slot == "text":
                holder.insert(0, new)
            else:
                holder.addnext(new)
            holder, slot, done = new, "tail", offset - raw
        if data:
            setattr(holder, slot, data[done:] or None)
        raw = end
    for _, _, new in reversed(waiting):
        next(text.iter(f"{TEI}p", f"{TEI}u"), text).append(new)


def rise(marker: Element, at_start: bool) -> bool:
    """Moves a marker out of its parent, if it stands at that edge of it."""
    parent = parent_of(marker)
    if (parent.text or marker.getprevious() is not None) if at_start else (marker.tail or marker.getnext() is not None):
        return False
    remove(marker)
    marker.tail = None
    if at_start:
        parent.addprevious(marker)
    else:
        put_after(parent, marker)
    return True


def wrap(start: Element, end: Element) -> bool:
    """Makes `start` hold what lies between two markers, and removes `end`. Removes both where markup is in the way."""
    while start.getparent() is not end.getparent():
        start_deeper = len(list(start.iterancestors())) >= len(list(end.iterancestors()))
        if not rise(start if start_deeper else end, start_deeper):
            remove(start)
            remove(end)
            return False
    start.text, start.tail = start.tail, None
    while (inner := start.getnext()) is not None and inner is not end:
        start.append(inner)
    remove(end)
    return True


def select(element: Element, path: str) -> list[Any]:
    return list(cast("list[Any]", element.xpath(path, namespaces={"tei": NAMESPACE}, smart_strings=False)))


def ids_in(root: Element) -> list[str]:
    return list(Survey(root).ids)


def pointed_to(root: Element) -> set[str]:
    return set(_NAME_IN_POINTER.findall(Survey(root, ids=False, pointers=True).pointers))


def rename_ids(root: Element, names: Mapping[str, str]) -> None:
    """Renames ids and what points to them."""

    def renamed(pointer: re.Match[str]) -> str:
        return _NAME_IN_POINTER.sub(lambda name: names.get(name[0], name[0]), pointer[0])

    for element in root.iter("{*}*") if names else ():
        for key, value in [(str(key), str(value)) for key, value in element.items()]:
            if key == XML_ID:
                element.set(key, names.get(value, value))
            elif "#" in value:
                element.set(key, _LOCAL_POINTER.sub(renamed, value))
