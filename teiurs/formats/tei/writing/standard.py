"""Copies a document's own TEI for annotating: without its old URS layer, and with its dialect made standard."""

import re
from itertools import groupby

from lxml import etree

from quintet.errors import DataError
from quintet.formats.safexml import XML_ID, Element, local_name, parse_xml
from quintet_ext.teiurs.tei_layer import StandOff, Survey
from quintet_ext.teiurs.tei_tree import Spacing
from teiurs.document.ids import Ids, xml_name
from teiurs.formats.common.targets import Target
from teiurs.formats.tei.check import NAME, SECONDS
from teiurs.formats.tei.editing import (
    fragment,
    ids_in,
    make,
    parent_of,
    pointed_to,
    remove,
    rename_ids,
    select,
    slots,
    unwrap,
)
from teiurs.formats.tei.inline import own_entities
from teiurs.formats.tei.markup import (
    FILLER,
    NAMESPACE,
    POINTING,
    TEI,
    TEXT_LIBRARY,
    Markup,
    attributes_of,
    is_annotation,
    is_delimiter,
    kind_in,
    library_name,
    statements,
    text_metadata,
)
from teiurs.formats.tei.structures import as_word
from teiurs.formats.tei.writing.skeleton import header

_CONTAINERS = ("spanGrp", "linkGrp", "joinGrp", "fvLib", "annotationGrp", "annotations", "div", "standOff", "back")
_PHRASES = ("s", "w", "pc", "seg", "hi", "name", "q")
_MILESTONES = ("lb", "pb", "milestone", "anchor", "")
_NO_TAG = r"(?s:!--.*?-->|\?.*?\?>)"
"""A comment or a processing instruction, after its `<`."""


def standard_copy(markup: Markup, name: str, target: Target) -> Element:
    """The tree itself, if the target consumes it and its namespaces are standard."""
    root = markup.root
    if not (target.consumes and _has_plain_names(markup)):
        root = in_tei_namespace(root)
    if root.find(f"{TEI}text") is None:
        raise DataError(f"found <text> in a foreign namespace, expected {NAMESPACE}; correct the xmlns", name)
    _remove_layer(root, markup, target)
    _remove_own_names(root)
    _complete_header(root, name, target)
    _mend_democrat_header(root)
    for text in root.iterchildren(f"{TEI}text"):
        for key in text_metadata(text):
            del text.attrib[key]
        _unpack_txm_words(text, target)
        _complete_body(text)
        for holder, slot in slots(text) if markup.spacing == Spacing.DROP_BREAKS else ():
            between_blocks = local_name(holder if slot == "text" else parent_of(holder)) in ("text", "body", "div")
            if not between_blocks:
                setattr(holder, slot, re.sub("[\t\n\r]", "", getattr(holder, slot) or "") or None)
    _mend_times(root)
    return root


def _has_plain_names(markup: Markup) -> bool:
    """Whether `in_tei_namespace` would change nothing."""
    prefixes = [prefix for prefix, uri in markup.root.nsmap.items() if uri == NAMESPACE]
    return prefixes == [None] and markup.survey.in_namespaces and markup.survey.plain_attributes


def in_tei_namespace(original: Element) -> Element:
    """A copy whose elements are in the TEI namespace without a prefix, and whose attributes are in none."""
    xml = etree.tostring(original, encoding="unicode", with_tail=False)
    for prefix in (prefix for prefix, uri in original.nsmap.items() if prefix and uri == NAMESPACE):
        xml = re.sub(f"<(?:({_NO_TAG})|(/?){re.escape(prefix)}:)", r"<\1\2", xml)
    if None not in original.nsmap:
        xml = re.sub(r"(?=[\s/>])", f' xmlns="{NAMESPACE}"', xml, count=1)
    if ' xmlns=""' in xml:
        xml = re.sub(f'<(?:({_NO_TAG})|([^<>]*) xmlns="")', r"<\1\2", xml)
    root = parse_xml(xml.encode(), "the TEI being written")
    plain = Survey(root, ids=False).plain_attributes
    for element in () if plain else select(root, "descendant-or-self::tei:*[@tei:* or @id]"):
        pairs = [(str(key).removeprefix(TEI), value) for key, value in element.items()]
        element.attrib.clear()
        element.attrib.update({XML_ID if key == "id" else key: value for key, value in pairs})
    return root


def _old_annotations(root: Element, markup: Markup) -> tuple[list[Element], set[str]]:
    """The elements of the URS layer, and the ids that they point to. A group that holds nothing else goes whole."""
    doomed: list[Element] = []
    pointers: list[str] = []
    has_structures = next(root.iter(f"{TEI}fs"), None) is not None
    groups = markup.groups
    if groups is None or root is not markup.root:
        groups = tuple((group, len(rows)) for group, rows in StandOff(root, False).groups)
    for group, count in groups:
        is_whole = count == len(group) and local_name(group) in _CONTAINERS and kind_in(attributes_of(group))
        items = [group] if is_whole else list(filter(is_annotation, group.iterchildren(*POINTING)))
        if has_structures:
            pointers += (item.get("ana", "") for item in (group if is_whole else items))
        if is_whole:
            del group[:]
        doomed += items
    return doomed, set(" ".join(pointers).replace("#", "").split())


def _remove_layer(root: Element, markup: Markup, target: Target) -> None:
    doomed, wanted = _old_annotations(root, markup)
    for element in root.iter(f"{TEI}soHeader"):
        target.lose("elements of TXM's soHeader", statements(element))
        doomed.append(element)
    structures = [item for item in root.iter(f"{TEI}fs") if parent_of(item).tag != f"{TEI}f"]
    libraries = [item for item in root.iter(f"{TEI}fvLib", f"{TEI}div") if library_name(item) == TEXT_LIBRARY]
    own = {f"#{name}" for library in libraries for name in ids_in(library)}
    for element in root.iter(*(TEI + name for name in ("w", "pc", "s", "text"))) if own else ():
        if kept := [name for name in str(element.attrib.pop("ana", "")).split() if name not in own]:
            element.set("ana", " ".join(kept))
    _remove_all(doomed)
    anchors = list(filter(is_delimiter, root.iter(f"{TEI}anchor")))
    needed = pointed_to(root) if structures or anchors else set()
    free = [item for item in structures if item.get(XML_ID, "").lstrip("#") not in needed]
    del structures
    _remove_structures(free, wanted)
    _remove_all([item for item in root.iter(f"{TEI}div", f"{TEI}fvLib") if library_name(item) and not len(item)])
    for anchor in anchors:
        if anchor.get(XML_ID) not in needed:
            remove(anchor)


def _remove_own_names(root: Element) -> None:
    """What `--place inline` has written is an old layer too. Names of the edition only lose their pointer to it."""
    groups = own_entities(root)
    declared = {f"#{name}" for group in groups for name in ids_in(group)}
    for element in [item for item in root.iter("{*}*") if item.get("ref") in declared] if groups else ():
        del element.attrib["ref"]
        if local_name(element) == "rs":
            unwrap(element)
    _remove_all(groups)


def _remove_structures(free: list[Element], wanted: set[str]) -> None:
    """Those in the layer's libraries, and those that it pointed to. A library of nothing else is emptied at once."""
    for parent, children in [(parent, list(children)) for parent, children in groupby(free, parent_of)]:
        if not library_name(parent):
            _remove_all([item for item in children if item.get(XML_ID, "").lstrip("#") in wanted])
        elif len(children) < len(parent):
            _remove_all(children)
        else:
            del parent[:]
            _remove_all([parent])


def _remove_all(elements: list[Element]) -> None:
    """With the containers that this leaves empty."""
    for element in elements:
        while (parent := element.getparent()) is not None:
            in_container = local_name(parent) in _CONTAINERS
            remove(element, keep_tail=not in_container)
            if not in_container or next(iter(parent), None) is not None or (parent.text or "").strip():
                break
            element = parent


def _complete_header(root: Element, name: str, target: Target) -> None:
    if root.find(f"{TEI}teiHeader") is None:
        root.insert(0, fragment(target.xml(header(name))))
    for description in root.iterfind(f"{TEI}teiHeader/{TEI}fileDesc"):
        source = description.find(f"{TEI}sourceDesc")
        if source is None:
            description.append(source := fragment(f"<sourceDesc><p>{FILLER}</p></sourceDesc>"))
        if description.find(f"{TEI}publicationStmt") is None:
            later = next(description.iterchildren(f"{TEI}seriesStmt", f"{TEI}notesStmt"), source)
            later.addprevious(fragment(f"<publicationStmt><p>{FILLER}</p></publicationStmt>"))


def _mend_democrat_header(root: Element) -> None:
    if next(root.iter(f"{TEI}org", f"{TEI}measure", f"{TEI}availability"), None) is None:
        return
    for credit in select(root, "tei:teiHeader//tei:respStmt/tei:org"):
        credit.tag = f"{TEI}orgName"
    for measure in select(root, "tei:teiHeader//tei:measure[contains(@unit, ' ')]"):
        measure.set("unit", as_word(measure.get("unit")))
    for source in select(root, "tei:teiHeader//tei:sourceDesc/tei:bibl")[:1]:
        source.extend(select(root, "tei:teiHeader//tei:creation/tei:availability"))


def _unpack_txm_words(text: Element, target: Target) -> None:
    """A word keeps its form; its analyses are token features by now."""
    forms = list(text.iter("{*}form"))
    verbatim = bool(forms) and "preserve" in select(text, "descendant-or-self::*/@xml:space")
    for form in forms:
        word = parent_of(form)
        if local_name(word) not in ("w", "pc"):
            continue
        for child in [child for child in word if child is not form]:
            target.lose("other forms of TXM words", local_name(child) not in ("ana", ""))
            word.remove(child)
        word.remove(form)
        word.text = form.text
        word.extend(form)
        previous = word.getprevious()
        if not verbatim and previous is not None and not (previous.tail or "")[-1:].isspace():
            previous.tail = (previous.tail or "") + " "
        elif not verbatim and previous is None and not (parent_of(word).text or "")[-1:].isspace():
            parent_of(word).text = (parent_of(word).text or "") + " " * (local_name(parent_of(word)) != "s")


def _complete_body(text: Element) -> None:
    """TXM puts paragraphs, or even sentences, straight into <text>."""
    if text.find(f"{TEI}body") is None and text.find(f"{TEI}group") is None:
        body, back = make(text, "body"), text.find(f"{TEI}back")
        children = [child for child in text if local_name(child) not in ("front", "back")]
        (text.append if back is None else back.addprevious)(body)
        body.text, text.text = text.text, None
        body.extend(children)
    for block in list(text.iter(f"{TEI}body", f"{TEI}div")):
        holder = None
        for child in list(block):
            if local_name(child) in _PHRASES and holder is None:
                child.addprevious(holder := make(text, "ab"))
            if holder is not None and local_name(child) in (*_PHRASES, *_MILESTONES):
                holder.append(child)
            else:
                holder = None
        if local_name(block) == "body" and not len(block):
            block.append(holder := make(text, "p"))
            holder.text, block.text = block.text, None


def mended_ids(root: Element) -> Ids:
    """Makes the ids unique and well-formed, and returns them."""
    survey = Survey(root)
    ids = Ids(survey.ids)
    if survey.plain_ids:
        return ids
    seen, names = set[str](), dict[str, str]()
    for element in root.iter("{*}*"):
        if (written := element.get(XML_ID)) is not None:
            name = written.lstrip("#")
            if name in seen or not NAME.fullmatch(written):
                element.set(XML_ID, new := ids.like(xml_name(name)))
                names |= {} if name in seen else {name: new}
            seen.add(name)
    rename_ids(root, names)
    return Ids(Survey(root).ids)


def _mend_times(root: Element) -> None:
    for when in root.iter(f"{TEI}when"):
        if SECONDS.fullmatch(when.get("absolute", "")) and when.get("interval") is None:
            when.set("interval", when.attrib.pop("absolute", ""))
            parent_of(when).set("unit", parent_of(when).get("unit", "s"))
