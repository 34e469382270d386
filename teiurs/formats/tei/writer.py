"""Writes XML-TEI-URS: puts the URS layer into <standOff>, into <back>, or into a file of its own."""

import re
from collections.abc import Iterable
from urllib.parse import quote

from lxml import etree

from quintet.safexml import Element, parse_xml
from teiurs.coreference import with_chain_schemas
from teiurs.formats.tei.annotating import AnnotatedText
from teiurs.formats.tei.editing import append_line, ids_in, make, rename_ids
from teiurs.formats.tei.groups import PAPER, STANDARD, LayerWriter
from teiurs.formats.tei.markup import NAMESPACE, TEI, TEXT_LIBRARY, statements
from teiurs.formats.tei.skeleton import header, tei_element
from teiurs.formats.tei.standard import in_tei_namespace
from teiurs.model import Document
from teiurs.targets import XML_DECLARATION, Files, Target, lines, tag

_MARK = "teiurs-layer"
_DEPTHS = {"standoff": 2, "back": 4, "external": 4}


def write(document: Document, target: Target) -> Files:
    options = target.options
    document = with_chain_schemas(document, singletons=False)
    text = AnnotatedText(document, target, options.pointers)
    for word, features in text.word_features().items():
        text.describe_word(word, features)
    prefix = f"{quote(target.stem)}.xml#" if options.place == "external" else "#"
    paper = options.layout == "paper"
    writer = LayerWriter(
        PAPER if paper else STANDARD, text.ids, text.names, lambda s: text.pointing.pointers(s, prefix)
    )
    depth = _DEPTHS[options.place] + (paper and options.place == "standoff")
    layer = writer.elements(document, depth)
    if paper or options.place != "standoff":
        layer = [tag("div", lines(layer, depth - 1), {"type": "coreference"})] if layer else []
    if options.place != "external":
        content = finish_text(text, layer, back=options.place == "back")
        return {f"{target.stem}.xml": serialise(text.root, content, document, target)}
    body = tag("text", lines([tag("body", lines(layer or ["<p/>"], 2))], 1))
    annotations = tei_element(document.name, header(document.name), body)
    return {
        f"{target.stem}.xml": serialise(text.root, finish_text(text, []), document, target),
        f"{target.stem}-urs.xml": target.xml(f"{XML_DECLARATION}{annotations}\n"),
    }


def finish_text(text: AnnotatedText, layer: list[str], back: bool = False) -> str:
    """Adds the anchors, and a mark for the layer and the features of the text. Returns what goes there.

    That stays a string, since lxml takes quadratic time to move a large element with ids into another tree.
    """
    depth = 4 if back else 2
    own = text.describe_sentences(depth)
    own += [tag("fvLib", lines(text.structures, depth), {"n": TEXT_LIBRARY})] if text.structures else []
    text.pointing.add_anchors()
    if not layer and not own:
        return ""
    if not back:
        append_line(text.root, etree.ProcessingInstruction(_MARK), 0)
        return tag("standOff", lines(layer + own, 1))
    holder = next(text.root.iterchildren(f"{TEI}text"))
    if (parent := holder.find(f"{TEI}back")) is None:
        holder.append(parent := make("back"))
    append_line(parent, etree.ProcessingInstruction(_MARK), 2)
    return lines(layer + [tag("div", lines(own, 3), {"type": "coreference"})] * bool(own), 2).strip()


def serialise(root: Element, content: str, document: Document, target: Target) -> str:
    """A whole file, or only the element if it is a member of a corpus."""
    markup = document.markup
    etree.cleanup_namespaces(root)
    before, *after = re.split(rf"<\?{_MARK} ?\?>", etree.tostring(root, encoding="unicode"))
    element = "".join([before, target.xml(content), *after, "\n"])
    has_corpus = markup and markup.corpus_header is not None and statements(markup.corpus_header)
    if target.member:
        target.lose("headers of corpora after the first", bool(has_corpus and not target.keeps_ids))
        return _member(element, document, target)
    if has_corpus:
        return element.join(corpus_frame(document))
    if markup and markup.root.getparent() is None:
        prolog = reversed(list(markup.root.itersiblings(preceding=True)))
        element = _nodes(prolog) + element + _nodes(markup.root.itersiblings())
    return XML_DECLARATION + element


def _member(element: str, document: Document, target: Target) -> str:
    """With ids that no other document of the corpus has."""
    root = parse_xml(element.encode(), document.name)
    kept = ids_in(document.markup.root) if document.markup and target.keeps_ids else []
    rename_ids(root, {name: f"d{target.member}.{name}" for name in {*ids_in(root)}.difference(kept)})
    root.set("n", root.get("n") or target.xml(document.name))
    return etree.tostring(root, encoding="unicode") + "\n"


def _nodes(nodes: Iterable[Element]) -> str:
    return "".join(etree.tostring(node, encoding="unicode", with_tail=False) + "\n" for node in nodes)


def corpus_frame(first: Document) -> tuple[str, str]:
    """What stands before and after the documents of a <teiCorpus>."""
    own = first.markup.corpus_header if first.markup else None
    head = header("") if own is None else etree.tostring(in_tei_namespace(own), encoding="unicode")
    head = head.replace(f' xmlns="{NAMESPACE}"', "", 1)
    return f'{XML_DECLARATION}<teiCorpus xmlns="{NAMESPACE}">\n  {head}\n', "</teiCorpus>\n"
