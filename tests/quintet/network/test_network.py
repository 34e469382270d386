import importlib
import random
from dataclasses import replace

import numpy as np
import pytest

import quintet.network
from quintet.errors import DataError, UsageError
from quintet.network.batches import REACH, Batch
from quintet.network.encoder import ENCODER_FORMAT, Encoder
from quintet.network.features import feature_keys
from quintet.network.heads import Pointer, PointerLearner, TagLearner
from quintet.network.storage import load_layer
from quintet.network.training import Trainer
from quintet.network.words import Column, Words
from quintet.storage.contents import Contents
from quintet_ext.network import kernels
from tests.quintet.network.gradients import SMALL, check_gradients, instruction_set
from tests.quintet.part_fuzz import damaged, reloaded, saved


def sentences(count, seed=0, longest=9):
    rng = random.Random(seed)
    return [[*rng.choices(["a", "bb", "Cc", "7", "é"], k=rng.randint(0, longest)), "stop"] for _ in range(count)]


def answers(text):
    """A word's tag says whether its sentence has a 7. It selects the word after it, and the last one itself."""
    tags = [int("7" in words) for words in text for _ in words]
    heads = [min(at + 1, len(words) - 1) for words in text for at in range(len(words))]
    return np.array(tags, np.int32), np.array(heads, np.int32)


def untrained(text, settings):
    trainer, (tags, heads) = Trainer(Words.of(text), settings), answers(text)
    return trainer, [TagLearner(trainer, tags, [["any", "no"], ["any", "yes"]]), PointerLearner(trainer, heads, 32)]


def trained(**changes):
    trainer, heads = untrained(sentences(200), replace(SMALL, epochs=80, dropout=0.05, **changes))
    trainer.train(heads)
    arrays = heads[0].arrays("tags") | heads[1].arrays("heads")
    return Contents("test", 1, arrays=arrays, parts={"encoder": trainer.contents()})


@pytest.fixture(scope="module")
def contents():
    return trained()


def scores(contents, text):
    """For each word, the log probabilities of its tags and of its first ten candidates."""
    encoder, words = Encoder(contents.parts["encoder"]), Words.of(text)
    tagger, pointer = load_layer(contents, "tags", encoder.width, 2), Pointer(contents, "heads", encoder.width)
    tags, heads = np.zeros((len(words), 2), np.float32), np.zeros((len(words), 10), np.float32)
    for batch, vectors in encoder.encode(words):
        tags[batch.words] = kernels.log_softmax(tagger.apply(vectors))[:, :2]
        heads[batch.words] = kernels.log_softmax(pointer.scores(batch, vectors))[:, :10]
    return tags, heads


def test_the_gradients_are_those_of_finite_differences():
    with instruction_set("portable"):
        check_gradients(*untrained(sentences(6), SMALL))


def test_it_learns_what_needs_the_whole_sentence(contents):
    text = sentences(100, seed=1)
    for found, expected in zip(scores(contents, text), answers(text), strict=True):
        assert (found.argmax(axis=1) == expected).mean() > 0.97


def test_training_repeats_on_two_threads_and_differs_with_the_seed(contents):
    assert saved(trained(jobs=2)) == saved(contents) != saved(trained(seed=2))


@pytest.mark.parametrize("failing", [0, 1])
def test_an_error_in_one_shard_leaves_no_thread_waiting(failing):
    class Head:
        layers = ()

        def learn(self, step, _vectors, _d_vectors):
            if step.shard == failing:
                raise MemoryError
            return 0.0

    with pytest.raises(MemoryError):
        Trainer(Words.of(sentences(50)), replace(SMALL, jobs=2)).train([Head()])


def test_every_instruction_set_gives_the_same_bytes(contents):
    text = sentences(150, seed=2, longest=40)
    expected = np.hstack(scores(contents, text)).tobytes()
    for name in kernels.INSTRUCTION_SETS:
        with instruction_set(name):
            assert np.hstack(scores(contents, text)).tobytes() == expected, name


def test_a_sentences_scores_do_not_depend_on_its_block(contents):
    text = [[], *sentences(300, seed=3, longest=30), []]
    alone = np.vstack([np.hstack(scores(contents, [words])) for words in text])
    assert np.hstack(scores(contents, text)).tobytes() == alone.tobytes()


def test_the_environment_chooses_the_instruction_set(monkeypatch):
    with instruction_set(kernels.INSTRUCTION_SETS[-1]):
        monkeypatch.setenv("QUINTET_KERNELS", "portable")
        importlib.reload(quintet.network)
        assert kernels.instruction_set() == "portable"
    monkeypatch.setenv("QUINTET_KERNELS", "mmx")
    with pytest.raises(UsageError, match="QUINTET_KERNELS='mmx', expected one that this processor can run"):
        importlib.reload(quintet.network)


def test_a_long_sentences_candidates_are_the_words_nearby():
    batch = Batch.of(np.array([0, 3, 2003], np.int32), np.arange(2))
    firsts, counts, skipped, _ = batch.candidates
    assert batch.words[[0, 2000]].tolist() == [3, 0] and counts[[0, 2000]].tolist() == [2 * REACH + 1, 3]
    assert skipped[[0, 1000, 1999, 2001]].tolist() == [0, 1000 - REACH, 1999 - 2 * REACH, 0] and firsts[2001] == 2000


def test_quotation_marks_have_one_spelling_and_punctuation_one_category():
    straight, curly, section, comma, letter = feature_keys("form", Column.of(['"', "“", "‽", ",", "q"]))
    assert (straight == curly).all() and section[-1] == comma[-1] != letter[-1] and section[0] != comma[0]


def test_a_damaged_encoder_gives_an_error_or_vectors(contents):
    words, outcomes = Words.of(sentences(5)), set()
    for copy in damaged(contents.parts["encoder"], 150):
        try:
            outcomes.add(sum(len(vectors) for _, vectors in Encoder(reloaded(copy, ENCODER_FORMAT)).encode(words)))
        except DataError:
            outcomes.add(None)
    assert outcomes == {None, len(words)}
