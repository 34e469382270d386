"""From a parallel corpus to its word links, and to a model."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from overlapmt.aligner import ALIGNER_FORMAT, Aligner
from overlapmt.corpus import Corpus, is_xml, pair_format, read_corpus, split_pairs
from overlapmt.index import build_index
from overlapmt.links import Links, read_links
from overlapmt.model import MODEL_FORMAT, SIDES, Model
from overlapmt.options import TrainOptions
from overlapmt.sides import Bitext, encode_bitext
from overlapmt.text import Truecaser, looks_tokenized, normalized, tokenize
from quintet.binary import Readable
from quintet.contents import Contents, pack_strings
from quintet.errors import DataError, UsageError, log, warn
from quintet.framing import Block
from quintet.inputs import Source

_MAX_TOKENS = 2**31 - 2**17


@dataclass(frozen=True)
class _Examples:
    """A corpus in the form that a model holds, before any pair is left out."""

    bitext: Bitext
    truecasers: dict[str, Truecaser]
    name: str


def train(
    source: Readable,
    target: Readable | None = None,
    *,
    alignments: Readable | None = None,
    options: TrainOptions | None = None,
) -> Model:
    """From two files of a sentence a line, or from one of TSV, `|||` pairs or TMX."""
    options = options or TrainOptions()
    examples = _read_examples(source, target, options)
    usable, counts = _usable(examples.bitext, options.max_length, examples.name)
    if not usable.any():
        raise DataError("found no pair to learn from, expected sentences in both languages", examples.name)
    bitext, parts = examples.bitext.keeping(usable), {}
    if alignments is None:
        log.info("aligning %d pairs", usable.sum())
        aligner = Aligner.train(bitext, options.jobs)
        links, parts["aligner"] = aligner.align(bitext, options.symmetrize, options.jobs), aligner.contents()
    else:
        links = read_links(alignments, examples.bitext, options.encoding).keeping(usable)
    log.info("indexing the examples")
    arrays, word_order = build_index(bitext, links)
    arrays |= {f"{side}_lowered": pack_strings(sorted(caser.lowered)) for side, caser in examples.truecasers.items()}
    counts |= _sizes(bitext, links) | {"dictionary_entries": len(arrays["dictionary_targets"])}
    settings: dict[str, Any] = {"text": bool(examples.truecasers), "max_length": options.max_length}
    settings["links"] = options.symmetrize if alignments is None else "given"
    return Model(Contents(MODEL_FORMAT.kind, MODEL_FORMAT.version, settings, counts, word_order, arrays, parts))


def align(
    source: Readable, target: Readable | None = None, *, model: Model | None = None, options: TrainOptions | None = None
) -> Links:
    """Learns from the pairs themselves, unless it is given a model. A pair that is left out has no links."""
    options = options or TrainOptions()
    if model is not None:
        return _align_with(read_corpus(source, target, options), model, _aligner_of(model), options)
    examples = _read_examples(source, target, options)
    bitext = examples.bitext.keeping(_usable(examples.bitext, options.max_length, examples.name)[0])
    return Aligner.train(bitext, options.jobs).align(bitext, options.symmetrize, options.jobs)


def pair_aligner(source: Source, model: Model, options: TrainOptions) -> Callable[[Block], bytes]:
    """Aligns the blocks of a file of TSV or `|||` pairs."""
    if is_xml(source.head()):
        raise DataError("found XML, expected TSV or ||| pairs; give --from tmx for a translation memory", source.name)
    form, aligner = pair_format(source, options.format), _aligner_of(model)

    def work(block: Block) -> bytes:
        corpus = Corpus.of(split_pairs(enumerate(block.lines(), block.line), form, block.name), block.name, False)
        return _align_with(corpus, model, aligner, options, block.line).to_bytes()

    return work


def _aligner_of(model: Model) -> Aligner:
    if "aligner" not in model.contents.parts:
        raise UsageError("found a model made with --alignments, which has no aligner; train it without them")
    return Aligner.from_contents(model.contents.part("aligner", ALIGNER_FORMAT))


def _align_with(corpus: Corpus, model: Model, aligner: Aligner, options: TrainOptions, first_line: int = 1) -> Links:
    sources = [" ".join(model.tokenize(line, "source")) for line in corpus.sources]
    targets = [" ".join(model.tokenize(line, "target")) for line in corpus.targets]
    bitext = encode_bitext(sources, targets)
    usable, _ = _usable(bitext, options.max_length, corpus.name, first_line)
    return aligner.align(bitext.keeping(usable), options.symmetrize, options.jobs)


def _read_examples(source: Readable, target: Readable | None, options: TrainOptions) -> _Examples:
    corpus = read_corpus(source, target, options)
    lines, truecasers = dict(zip(SIDES, (corpus.sources, corpus.targets), strict=True)), {}
    if corpus.is_text:
        for side in SIDES:
            lines[side], truecasers[side] = _truecased(lines[side])
    elif options.format is None and looks_tokenized(corpus.targets) is False:
        warn("the text does not look tokenised; give --from text, or --from tokens if it is", corpus.name)
    bitext = encode_bitext(lines["source"], lines["target"])
    if max(len(bitext.source.words), len(bitext.target.words)) + len(corpus.sources) > _MAX_TOKENS:
        raise DataError(f"found over {_MAX_TOKENS} tokens in one language, which is the limit", corpus.name)
    return _Examples(bitext, truecasers, corpus.name)


def _truecased(lines: list[str]) -> tuple[list[str], Truecaser]:
    tokenized = [" ".join(normalized(tokenize(line, True), None)) for line in lines]
    truecaser = Truecaser.train(line.split(" ") for line in tokenized if line)
    return [line and " ".join(truecaser.apply(line.split(" "))) for line in tokenized], truecaser


def _usable(
    bitext: Bitext, max_length: int, name: str, first_line: int = 1
) -> tuple[NDArray[np.bool_], dict[str, int]]:
    """Which pairs to keep, and how many there are of each kind."""
    empty, too_long = bitext.empty(), bitext.too_long(max_length)
    for left_out, reason in ((empty, "an empty side"), (too_long, f"over {max_length} words (see --max-length)")):
        if count := int(left_out.sum()):
            first = first_line + int(left_out.argmax())
            warn(f"left out {count} pair{'s' * (count > 1)} with {reason}; the first is number {first}", name)
    usable = ~(empty | too_long)
    masks = {"examples": usable, "empty_pairs": empty, "overlong_pairs": too_long}
    return usable, {"pairs": len(usable), **{kind: int(mask.sum()) for kind, mask in masks.items()}}


def _sizes(bitext: Bitext, links: Links) -> dict[str, int]:
    return {
        "source_tokens": len(bitext.source.words),
        "target_tokens": len(bitext.target.words),
        "source_types": len(bitext.source_vocabulary) - 1,
        "target_types": len(bitext.target_vocabulary) - 1,
        "links": len(links.positions),
    }
