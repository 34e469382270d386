"""JSON lines, as neural resolvers use them: a document a line, with `sentences` and `clusters` of token indexes."""

import json
import re
from collections.abc import Iterator
from itertools import accumulate, chain
from typing import Any

from quintet.errors import excerpt, warn
from quintet.io.framing import LINES, Block
from quintet.io.sniff import resemblance
from quintet_ext.teiurs.tei_tree import EMPTY_FORM
from teiurs.document.coreference import CHAIN, LAYER_MARK, MENTION, chains
from teiurs.document.model import BLANKS, Document, Schema, Unit
from teiurs.document.normalization import settle_spans
from teiurs.document.segmentation import from_words, segment_text, sentence_runs
from teiurs.formats.common.sources import Input
from teiurs.formats.common.targets import Target, clusters, overt_tokens
from teiurs.formats.resolvers.changes import check_edges, check_quotes
from teiurs.formats.resolvers.dialects import is_list_of, plain_record, spans_in

_OWN_KEYS = ("doc_key", "sentences", "clusters", "paragraphs", "speakers", "predicted_clusters")
_CHARACTER_KEYS = ("clusters_char_offsets", "char_clusters", "clusters")
"""The first is Maverick's, which includes the last character."""
_QUOTES_KEY = re.compile("clusters?_.*(text|string|mention).*")
_NO_SPEAKER = ("_", "-", "", None)
_MAX_DEPTH = 50


def read(source: Input) -> Iterator[Document]:
    return source.records(LINES, lambda block: _documents(block, source))


def _documents(block: Block, source: Input) -> Iterator[Document]:
    record = _record(block)
    if "sentences" not in record:
        yield _from_characters(block, record, source)
        return
    sentences = record.pop("sentences")
    words = [word.strip(BLANKS) for sentence in sentences for word in sentence]
    paragraphs = spans_in(block, record.pop("paragraphs", []), "paragraphs")
    document = from_words(
        str(record.pop("doc_key", f"{source.document_name()}-{block.line}")),
        [word or EMPTY_FORM for word in words],
        accumulate(map(len, sentences)),
        [last + 1 for _, last in paragraphs if 0 <= last < len(words)],
    )
    document.tokens.empty = {index for index, word in enumerate(words) if not word}
    document.file = block.name
    _add_clusters(document, block, record.pop("clusters", []), "")
    if "predicted_clusters" in record:
        _add_clusters(document, block, record.pop("predicted_clusters"), f"predicted{LAYER_MARK}")
        if not source.options.layer and not block.record:
            warn("read 'clusters'; for 'predicted_clusters' give --layer predicted", block.name, block.line)
    if (layer := source.options.layer) and layer in record:
        _add_clusters(document, block, record.pop(layer), layer + LAYER_MARK)
    elif not block.record and (key := next((key for key in record if _are_clusters(key, record[key])), None)):
        document.report_unread(f"left the clusters in '{key}' as a feature", f"--layer {key} reads them")
    _add_features(document, record, [len(sentence) for sentence in sentences])
    yield document


def _are_clusters(key: str, value: Any) -> bool:
    first = value[0] if value and is_list_of(value, list) else None
    return "cluster" in key and bool(first) and all(is_list_of(span, int) and len(span) == 2 for span in first or ())


def _from_characters(block: Block, record: dict[str, Any], source: Input) -> Document:
    """`text`, with clusters of character offsets whose end is excluded, as fastcoref gives them."""
    name = next((record.pop(key) for key in ("doc_key", "doc_id", "id") if key in record), None)
    document = Document(f"{source.document_name()}-{block.line}" if name is None else str(name), record.pop("text"))
    document.file, text = block.name, document.text
    key = next(key for key in _CHARACTER_KEYS if key in record)
    value = record.pop(key)
    for cluster in value if isinstance(value, list) else [value]:
        known = len(document.units)
        for start, last in spans_in(block, cluster, key):
            if not 0 <= start <= (end := last + (key == "clusters_char_offsets")) <= len(text):
                raise block.error(f"found the mention [{start}, {last}], expected offsets into {len(text)} characters")
            document.units.append(Unit(f"m{len(document.units) + 1}", MENTION, ((start, end),), {}, block.line))
        members = tuple(unit.id for unit in document.units[known:])
        document.schemas.append(Schema(f"e{len(document.schemas) + 1}", CHAIN, members, {}, block.line))
    _check_offsets(document, record)
    _add_features(document, {name: value for name, value in record.items() if "clusters" not in name}, [-1])
    document.unread["further lists of clusters"] += sum("clusters" in name for name in record)
    settle_spans(document)
    segment_text(document)
    return document


def _check_offsets(document: Document, record: dict[str, Any]) -> None:
    """Some resolvers give the words of the mentions too, in the shape of the clusters."""
    sizes = [len(schema.members) for schema in document.schemas]
    for value in (record[key] for key in record if _QUOTES_KEY.fullmatch(key)):
        is_shaped = is_list_of(value, list) and list(map(len, value)) == sizes
        if is_shaped and is_list_of(quotes := list(chain.from_iterable(value)), str):
            check_quotes(document, zip(document.units, quotes, strict=True))
            return
    check_edges(document)


def _record(block: Block) -> dict[str, Any]:
    try:
        record = json.loads(block.data)
        if b"\\ud" in block.data.lower():
            json.dumps(record, ensure_ascii=False).encode()
    except RecursionError:
        raise block.error(f"found JSON that is nested too deeply, expected at most {_MAX_DEPTH} levels") from None
    except ValueError as error:
        cause = getattr(error, "msg", None) or type(error).__name__
        found = f"found {excerpt(block.data.decode().strip())}, expected one JSON object on each line ({cause})"
        raise block.error(found + resemblance(block.data)) from None
    record = plain_record(block, record) if isinstance(record, dict) else record
    if isinstance(record, dict) and "sentences" not in record and isinstance(record.get("text"), str):
        if record.keys().isdisjoint(_CHARACTER_KEYS):
            raise block.error("found no 'sentences', and no 'clusters' of offsets into 'text'; add one of them")
        return record
    sentences = record.get("sentences") if isinstance(record, dict) else None
    if not is_list_of(sentences, list) or not all(is_list_of(sentence, str) for sentence in sentences or ()):
        raise block.error(
            "found no 'sentences', expected a list of lists of words there, or else 'text' or 'cased_words'"
        )
    return dict(record)


def _add_clusters(document: Document, block: Block, value: Any, layer: str) -> None:
    starts, ends, units = document.tokens.starts, document.tokens.ends, document.units
    for cluster in value if isinstance(value, list) else [value]:
        known = len(units)
        for first, last in spans_in(block, cluster, "clusters"):
            if not 0 <= first <= last < len(starts):
                found = f"found the mention [{first}, {last}], expected a first and a last token below {len(starts)}"
                raise block.error(f"{found}; count from 0 through the document, and include the last token")
            units.append(Unit(f"m{len(units) + 1}", layer + MENTION, ((starts[first], ends[last]),), {}, block.line))
        members = tuple(unit.id for unit in units[known:])
        document.schemas.append(Schema(f"e{len(document.schemas) + 1}", layer + CHAIN, members, {}, block.line))


def _add_features(document: Document, record: dict[str, Any], lengths: list[int]) -> None:
    """A value in the shape of the sentences describes the tokens, and any other the document."""
    for key, value in record.items():
        if _depth(value) > _MAX_DEPTH:
            document.unread[f"values nested over {_MAX_DEPTH} deep"] += 1
        elif is_list_of(value, list) and list(map(len, value)) == lengths:
            name, nothing = ("speaker", _NO_SPEAKER) if key == "speakers" else (key, (None,))
            if column := {i: cell for i, cell in enumerate(chain.from_iterable(value)) if cell not in nothing}:
                document.tokens.features[name] = column
        else:
            document.features[key] = value


def _depth(value: Any) -> int:
    level, depth = [value], 0
    while level := [item for item in level if type(item) in (list, dict)]:
        level = list(chain.from_iterable(item.values() if type(item) is dict else item for item in level))
        depth += 1
    return depth


def write(document: Document, target: Target) -> str:
    overt = {index: place for place, index in enumerate(overt_tokens(document, target))}
    runs = [kept for run in sentence_runs(document) if (kept := [index for index in run if index in overt])]
    words, features = document.words(), {**document.tokens.features}
    speakers = features.pop("speaker", {})
    record: dict[str, Any] = {
        "doc_key": document.name,
        "sentences": [[words[index] for index in run] for run in runs],
        "speakers": [[speakers.get(index, "_") for index in run] for run in runs],
        "clusters": [spans for _, spans in clusters(document, chains(document), target)],
    }
    paragraphs = ([overt[i] for i in document.tokens.covering(*span) if i in overt] for span in document.paragraphs)
    if len(document.paragraphs) > 1:
        record["paragraphs"] = [(places[0], places[-1]) for places in paragraphs if places]
    columns = [(name, [[column.get(index) for index in run] for run in runs]) for name, column in features.items()]
    for name, value in (*columns, *document.features.items()):
        taken = name in record or name in _OWN_KEYS
        target.lose("features named as one of the format's own keys", taken)
        record |= {} if taken else {name: value}
    return json.dumps(record, ensure_ascii=False) + "\n"
