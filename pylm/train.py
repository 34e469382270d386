"""Trains a language model: reads, counts, smooths, and hands the orders on one by one."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from pylm.counts.corpus import Corpus, read_corpus
from pylm.counts.counting import count_ngrams
from pylm.counts.trie import Trie
from pylm.forms.estimates import binary_model, building_need, compact_model, stream_arpa
from pylm.forms.saving import form_of
from pylm.model import Model
from pylm.options import Bits, ModelForm, ReadOptions, TrainFiles, TrainOptions, is_calibrated, is_sampled, recorded
from pylm.smoothing import good_turing, kneser_ney
from pylm.smoothing.estimate import Estimate, Smoother, estimate, model_sizes
from pylm.smoothing.heldout import fitting_need, read_dev
from pylm.smoothing.pitman_yor import state
from pylm.smoothing.pitman_yor.estimation import pitman_yor
from pylm.smoothing.pitman_yor.pilot import Pilot
from pylm.smoothing.pitman_yor.restaurants import seats_needed
from pylm.smoothing.pitman_yor.sampler import Chain, Sentences
from pylm.smoothing.pitman_yor.seating import Seating
from pylm.smoothing.pitman_yor.trace import check_trace_file, draw_trace
from pylm.streams.workspace import Need, Workspace
from quintet.io.binary import Readable, StrPath, several_files
from quintet.io.outputs import Writable
from quintet.io.replacing import replaced_together
from quintet.storage.container import load_model, save_model
from quintet.storage.contents import Contents

_FROM_COUNTS: dict[str, Callable[[Trie, TrainOptions], Smoother]] = {
    "ml": kneser_ney.maximum_likelihood,
    "absolute": kneser_ney.absolute,
    "kn": kneser_ney.backoff_kneser_ney,
    "ikn": kneser_ney.interpolated_kneser_ney,
    "gt": good_turing.good_turing,
}


def train_model(
    texts: Readable | Sequence[Readable] = (),
    *,
    dev: Readable | None = None,
    vocab: Readable | None = None,
    resume: Readable | None = None,
    save_state: Writable | None = None,
    trace: StrPath | None = None,
    encoding: str | None = None,
    options: TrainOptions | None = None,
    reading: ReadOptions | None = None,
) -> Model:
    """Trains on texts and count files, or runs the chain in `resume` for `options.sweeps` more sweeps."""
    files = TrainFiles(several_files(texts), dev, vocab, resume, save_state, trace, encoding, reading or ReadOptions())
    options = options or TrainOptions()
    with replaced_together(), Workspace(options.memory, options.temp_dir, options.jobs) as workspace:
        model, header = _train(files, options, workspace, partial(building_need, "binary", None))
        return Model(binary_model(model, header, workspace.jobs))


def train_file(
    texts: Readable | Sequence[Readable] = (),
    output: Writable = "-",
    *,
    target_format: ModelForm | None = None,
    dev: Readable | None = None,
    vocab: Readable | None = None,
    resume: Readable | None = None,
    save_state: Writable | None = None,
    trace: StrPath | None = None,
    encoding: str | None = None,
    options: TrainOptions | None = None,
    reading: ReadOptions | None = None,
    bits: Bits | None = None,
) -> None:
    """As `train_model(...).save(output)`; but an ARPA file is written as it is computed, and so may exceed memory."""
    files = TrainFiles(several_files(texts), dev, vocab, resume, save_state, trace, encoding, reading or ReadOptions())
    options, form = options or TrainOptions(), form_of(output, target_format, bits)
    frugal = form == "compact" and options.memory is None
    with replaced_together(), Workspace(options.memory, options.temp_dir, options.jobs, frugal=frugal) as workspace:
        model, header = _train(files, options, workspace, partial(building_need, form, bits))
        if form == "arpa":
            stream_arpa(model, output, workspace.jobs)
        elif form == "compact":
            save_model(compact_model(model, header, bits, options.temp_dir).contents(), output)
        else:
            save_model(binary_model(model, header, workspace.jobs).contents(), output)


def _train(
    files: TrainFiles, options: TrainOptions, workspace: Workspace, building: Callable[[list[int]], Need]
) -> tuple[Estimate, dict[str, Any]]:
    """The model, and the options for its header. What must fit in memory is checked as soon as it is known."""
    saved = None if files.resume is None else load_model(files.resume, state.FORMAT)
    options = options if saved is None else state.resumed_options(saved, options)
    files.check(options)
    check_trace_file(files.trace)
    corpus = read_corpus(files, options, workspace) if saved is None else state.saved_corpus(saved, workspace)
    header = recorded(options, files) | corpus.preparation
    dev = (
        None
        if files.dev is None
        else read_dev(files.dev, files.encoding, corpus.vocabulary, files.reading, corpus.preparation)
    )
    pilot = Pilot.of(corpus, options)
    trie = count_ngrams(corpus, options.order, spreads=is_calibrated(options))
    sentences = Sentences.of(corpus, trie) if options.sampler == "blocked" else None
    to_save = None if files.save_state is None else corpus
    del corpus

    lowest = 1 if options.smoothing == "hpy" else trie.order
    seats = seats_needed(trie, lowest, options.jobs) if is_sampled(options) else Need(0, "")
    sampling = seats.plus(state.extra_memory(trie, to_save, restoring=saved is not None))
    held_out = max(0 if dev is None else len(dev), 0 if pilot is None else len(pilot.held_out))
    model = building(model_sizes(trie, options))
    # gtpy samples its highest order while the lower ones are being built.
    needs = [sampling, model.plus(seats.size if options.smoothing == "gtpy" else 0)]
    needs += [fitting_need(trie.order, held_out)] if held_out else []
    if options.smoothing == "mkn" and dev is not None:
        needs = [
            replace(need.plus(kneser_ney.OPTIMISER.size), addresses=kneser_ney.OPTIMISER.addresses) for need in needs
        ]
    workspace.require(max(needs, key=lambda need: need.size))

    if options.smoothing == "hpy":
        log_factors = None if pilot is None else pilot.start(max(need.size for need in needs))
        seating = _sample(Chain(trie, options), sentences, files, saved, to_save)
        smoother = pitman_yor(trie, seating, None if log_factors is None else log_factors(), dev)
    elif options.smoothing == "gtpy":
        smoother = good_turing.good_turing_pitman_yor(trie, options, sentences)
    elif options.smoothing == "mkn":
        smoother = kneser_ney.modified_kneser_ney(trie, dev)
    else:
        smoother = _FROM_COUNTS[options.smoothing](trie, options)
    workspace.reserve("model", model)
    return estimate(trie, smoother, options), header


def _sample(
    chain: Chain, sentences: Sentences | None, files: TrainFiles, saved: Contents | None, to_save: Corpus | None
) -> Seating:
    extra = state.extra_memory(chain.trie, to_save, restoring=saved is not None)
    with chain.trie.workspace.reserving(Need(extra, "seats to save or to restore")):
        if saved is None:
            chain.seat()
        else:
            state.restore(chain, saved)
        chain.run(chain.options.sweeps, sentences)
        if to_save is not None and files.save_state is not None:
            state.save_state(chain, to_save, files.save_state)
    seating = chain.finish()
    if files.trace is not None:
        draw_trace(chain.trace, chain.options.order, files.trace)
    return seating
