"""Writes XML-TEI-URS: puts the URS layer into <standOff>, into <back>, or into a file of its own."""

from collections.abc import Callable, Iterable

from lxml import etree

from quintet.formats.safexml import Element
from quintet_ext.teiurs.id_table import IdTable
from quintet_ext.teiurs.tei_strings import with_prefix
from teiurs.document.coreference import with_chain_schemas
from teiurs.document.ids import Ids
from teiurs.document.model import Document, Span
from teiurs.document.segmentation import sentence_runs
from teiurs.formats.common.targets import XML_DECLARATION, Files, Target, lines, tag
from teiurs.formats.tei.corpus import CORPUS_CLOSING, member_prefix
from teiurs.formats.tei.editing import append_line, make
from teiurs.formats.tei.markup import NAMESPACE, TEI, statements, text_url
from teiurs.formats.tei.writing.annotating import AnnotatedText
from teiurs.formats.tei.writing.describing import TextLibrary
from teiurs.formats.tei.writing.groups import PAPER, STANDARD, LayerWriter
from teiurs.formats.tei.writing.naming import write_inline
from teiurs.formats.tei.writing.skeleton import Words, header, skeleton, tei_element, utterance_speakers
from teiurs.formats.tei.writing.standard import in_tei_namespace

_MARK = "teiurs-layer"
_PLACE = f"<?{_MARK} here?>".encode()
_DEPTHS = {"standoff": 2, "back": 4, "external": 4}


def write(document: Document, target: Target) -> Files:
    """The first member of a corpus comes with the corpus's opening."""
    if target.member:
        target.lose("headers of corpora after the first", target.taken_ids is None and _has_corpus_header(document))
    opening = _corpus_opening(document) if target.member == 1 else b""
    return {name: opening + data for name, data in _files(document, target).items()}


def _files(document: Document, target: Target) -> dict[str, bytes]:
    options = target.options
    document = with_chain_schemas(document, singletons=False)
    if document.markup is None and (element := _without_tree(document, target)):
        return {f"{target.stem}.xml": _framed(element.encode(), document, target)}
    text = AnnotatedText(document, target, "anchors" if options.place == "inline" else options.pointers)
    text.describe_words(text.word_features())
    if options.place == "inline":
        content = finish_text(text, [], then=lambda: write_inline(text, document, target))
        return {f"{target.stem}.xml": serialise(text, content, document, target)}
    text.pointing.prefix = f"{text_url(target.stem)}#" if options.place == "external" else "#"
    paper = options.layout == "paper"
    writer = LayerWriter(
        PAPER if paper else STANDARD, text.ids, text.names, text.pointing.pointers, text.pointing.plain_spans
    )
    depth = _DEPTHS[options.place] + (paper and options.place == "standoff")
    layer = writer.elements(document, depth)
    if paper or options.place != "standoff":
        layer = [tag("div", lines(layer, depth - 1), {"type": "coreference"})] if layer else []
    if options.place != "external":
        content = finish_text(text, layer, back=options.place == "back")
        del layer
        return {f"{target.stem}.xml": serialise(text, content, document, target)}
    body = tag("text", lines([tag("body", lines(layer or ["<p/>"], 2))], 1))
    annotations = tei_element(document.name, header(document.name), body)
    return {
        f"{target.stem}.xml": serialise(text, finish_text(text, []), document, target),
        f"{target.stem}-urs.xml": target.xml(f"{XML_DECLARATION}{annotations}\n").encode(),
    }


def _without_tree(document: Document, target: Target) -> str | None:
    """A new TEI element in the default shape, made as a string. None for other shapes, or if anchors are needed."""
    options, tokens = target.options, document.tokens
    if (options.pointers, options.place, options.layout or "tei") != ("words", "standoff", "tei"):
        return None
    ids = Ids()
    names = ids.for_all([annotation.id for annotation in document.annotations()])
    words = Words(ids.several("w", len(tokens)))
    first, last = (dict(zip(edges, words.ids, strict=True)) for edges in (tokens.starts, tokens.ends))

    def pointers(spans: tuple[Span, ...]) -> str:
        if len(spans) == 1:
            return f' from="#{first[spans[0][0]]}" to="#{last[spans[0][1]]}"'
        return f' target="#{" #".join(words.ids[index] for span in spans for index in tokens.covering(*span))}"'

    if not all(start < end and start in first and end in last for unit in document.units for start, end in unit.spans):
        return None
    library, columns = TextLibrary(ids), dict(tokens.features)
    if "speaker" in columns and utterance_speakers(document, sentence_runs(document)):
        del columns["speaker"]
    words.attributes = library.word_attributes(columns)
    layer = LayerWriter(STANDARD, ids, names, pointers).elements(document, 2)
    words.text_pointer = library.pointer(document.features, "text")
    words.sentence_pointers = [library.pointer(sentence.features, "s") for sentence in document.sentences]
    layer += library.elements(2)
    stand_off = [tag("standOff", lines(layer, 1))] if layer else []
    return target.xml(tei_element(document.name, *skeleton(document, ids, words, target), *stand_off) + "\n")


def finish_text(text: AnnotatedText, layer: list[str], back: bool = False, then: Callable[[], list[str]] = list) -> str:
    """Adds the anchors, and a mark for the layer and the features of the text. Returns what goes there.

    `then` runs once the anchors are in, and gives more of the layer. The result stays a string, since lxml takes
    quadratic time to move a large element with ids into another tree.
    """
    depth = 4 if back else 2
    text.pointing.prefix = "#"
    own = text.describe_sentences(depth)
    own += text.library.elements(depth)
    text.pointing.add_anchors()
    layer = layer + then()
    if not layer and not own:
        return ""
    if not back:
        append_line(text.root, etree.ProcessingInstruction(_MARK, "here"), 0)
        return tag("standOff", lines(layer + own, 1))
    holder = next(text.root.iterchildren(f"{TEI}text"))
    if (parent := holder.find(f"{TEI}back")) is None:
        holder.append(parent := make(holder, "back"))
    append_line(parent, etree.ProcessingInstruction(_MARK, "here"), 2)
    return lines(layer + [tag("div", lines(own, 3), {"type": "coreference"})] * bool(own), 2).strip()


def serialise(text: AnnotatedText, content: str, document: Document, target: Target) -> bytes:
    """A whole file, or only the element if it is a member of a corpus."""
    root = text.root
    if target.member and not root.get("n"):
        root.set("n", target.xml(document.name))
    is_final = target.member and text.ids.are_among(_kept_ids(document, target))
    text.forget_ids()
    parts = text.pointing.with_anchors(_without_unused_namespaces(root)).partition(_PLACE)
    element = b"".join([parts[0], target.xml(content).encode(), parts[2], b"\n"])
    del parts
    return element if is_final else _framed(element, document, target)


def _kept_ids(document: Document, target: Target) -> IdTable:
    """Those that get no prefix in a corpus."""
    if (taken := target.taken_ids) is None or document.markup is None:
        return IdTable()
    own = document.markup.survey.ids
    return IdTable(name for name in own if name not in taken) if taken else own


def _without_unused_namespaces(root: Element) -> bytes:
    """Most documents declare only TEI's, and searching their bytes costs less than walking their tree."""
    if len(root.nsmap) == 1 and (xml := etree.tostring(root, encoding="utf-8", with_tail=False)).count(b"xmlns") == 1:
        return xml
    etree.cleanup_namespaces(root)
    return etree.tostring(root, encoding="utf-8", with_tail=False)


def _framed(element: bytes, document: Document, target: Target) -> bytes:
    markup = document.markup
    if target.member:
        return with_prefix(element, member_prefix(target.member), _kept_ids(document, target))
    if _has_corpus_header(document):
        return b"".join([_corpus_opening(document), element, CORPUS_CLOSING.encode()])
    if markup and markup.root.getparent() is None:
        prolog = reversed(list(markup.root.itersiblings(preceding=True)))
        return b"".join(
            [(XML_DECLARATION + _nodes(prolog)).encode(), element, _nodes(markup.root.itersiblings()).encode()]
        )
    return XML_DECLARATION.encode() + element


def _has_corpus_header(document: Document) -> bool:
    own = document.markup.corpus_header if document.markup else None
    return own is not None and bool(statements(own))


def _nodes(nodes: Iterable[Element]) -> str:
    return "".join(etree.tostring(node, encoding="unicode", with_tail=False) + "\n" for node in nodes)


def _corpus_opening(first: Document) -> bytes:
    """What stands before the documents of a <teiCorpus>."""
    own = first.markup.corpus_header if first.markup else None
    head = header("") if own is None else etree.tostring(in_tei_namespace(own), encoding="unicode")
    head = head.replace(f' xmlns="{NAMESPACE}"', "", 1)
    return f'{XML_DECLARATION}<teiCorpus xmlns="{NAMESPACE}">\n  {head}\n'.encode()
