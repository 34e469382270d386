"""Makes a document of the text of a TEI element: tokens, sentences, paragraphs, utterances and speakers."""

from itertools import chain

from quintet.formats.safexml import Element
from quintet_ext.teiurs.tei_tree import Role, Transcript
from teiurs.document.model import Document, Sentence, Span, Tokens
from teiurs.document.segmentation import add_sentences, add_tokens, looks_tokenised, stretches, trimmed
from teiurs.formats.tei.markup import attribute, attributes_of


def text_document(name: str, transcript: Transcript) -> Document:
    """With the tokens and sentences that are marked. `complete` adds the others, once the units are known."""
    text = transcript.text
    document = Document(name, text, Tokens(transcript.starts, transcript.ends, transcript.features, transcript.empty))
    document.paragraphs = _flat(text, divisions(transcript, Role.PARAGRAPH))
    document.utterances = _flat(text, divisions(transcript, Role.UTTERANCE))
    document.sentences = [Sentence(*span) for span in _flat(text, divisions(transcript, Role.SENTENCE))]
    return document


def divisions(transcript: Transcript, role: Role) -> dict[Span, Element]:
    """Those that hold text, by their spans without blanks."""
    text, wanted, found = transcript.text, int(role), {}
    for kind, start, end, element in transcript.divisions:
        if kind == wanted and start < end:
            found[trimmed(text, start, end) if text[start] <= " " or text[end - 1] <= " " else (start, end)] = element
    return {span: element for span, element in found.items() if span[0] < span[1]}


def speeches(transcript: Transcript) -> dict[Span, str]:
    """The `who` of each <u> and <sp> that has one, inner ones first."""
    found = divisions(transcript, Role.UTTERANCE) | divisions(transcript, Role.SPEECH)
    return {span: who for span, element in found.items() if (who := attribute(element, "who"))}


def _flat(text: str, found: dict[Span, Element]) -> list[Span]:
    """Nested divisions are cut at each other's edges."""
    edges = list(chain.from_iterable(found))
    return list(found) if edges == sorted(edges) else stretches(text, edges)


def complete(document: Document, transcript: Transcript, root: Element) -> None:
    """In a transcription, blanks part the words and each utterance is a sentence. So is a speaker's label in a play."""
    spoken = bool(document.utterances)
    if transcript.loose:
        add_tokens(document, tokenised=spoken or looks_tokenised(document.text))
    turns = chain(divisions(transcript, Role.SPEECH), divisions(transcript, Role.LABEL))
    add_sentences(document, () if spoken else None, set(chain.from_iterable(turns)))
    if not (spans := speeches(transcript)):
        return
    people = {f"#{values.get('id')}": values.get("n") for values in map(attributes_of, root.iter("{*}person"))}
    column = document.tokens.features.setdefault("speaker", {})
    for span, who in reversed(spans.items()):
        speaker = " ".join(people.get(pointer) or pointer.lstrip("#") for pointer in who.split())
        column |= dict.fromkeys(document.tokens.covering(*span), speaker)
