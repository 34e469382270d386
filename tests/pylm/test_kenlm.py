"""`pylm.kenlm` beside KenLM's own module."""

import copy
import importlib.util
import operator
import pickle
import random
import shutil
import sys

import pytest

import pylm
import pylm.kenlm as kenlm
from quintet import DataError
from tests.pylm.helpers import RECIPES, SAMPLES, TEST, TRAIN, random_text, trained
from tests.support import run, unavailable

LINES = [
    *TEST.splitlines(),
    *RECIPES.splitlines()[:3],
    " ".join(TRAIN.split()[:700]),
    "",
    " rain\twill\nspread  \r\n",
    "rain <s> will </s> <unk> spread",
    "café rain\u00a0will",
    b"rain will spread",
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("models")
    trained(TRAIN + "café rain\n", order=4).save(folder / "arpa")
    pylm.convert_file(folder / "arpa", folder / "binary", target_format="binary")
    pylm.convert_file(folder / "arpa", folder / "compact", target_format="compact", bits="exact")
    return folder


@pytest.fixture(params=["arpa", "binary", "compact"])
def model(request, folder):
    config = kenlm.Config()
    config.load_method, config.show_progress = kenlm.LoadMethod.LAZY, False
    return kenlm.LanguageModel(str(folder / request.param), config)


@pytest.fixture(scope="module")
def peer(kenlm_module, folder):
    return kenlm_module.Model(str(folder / "arpa"))


def test_every_public_name_is_there(kenlm_module, model, peer):
    for name in kenlm.__all__:
        own = model if name.endswith("Model") else getattr(kenlm, name)
        members = dir(getattr(kenlm_module, name))
        assert not [member for member in members if member[0] != "_" and not hasattr(own, member)]
    assert set(kenlm.__all__) == {name for name, value in vars(kenlm_module).items() if isinstance(value, type)}
    assert all(getattr(kenlm_module.LoadMethod, method.name) == method for method in kenlm.LoadMethod)
    assert model.order == peer.order
    assert (kenlm.Model(peer.path).path, repr(kenlm.Model(peer.path))) == (peer.path, repr(peer))


@pytest.mark.parametrize("bos", [True, False])
@pytest.mark.parametrize("eos", [True, False])
def test_sentences_score_as_in_kenlm(model, peer, bos, eos):
    for line in LINES:
        assert model.score(line, bos=bos, eos=eos) == pytest.approx(peer.score(line, bos=bos, eos=eos), rel=1e-6)
        assert model.perplexity(line) == pytest.approx(peer.perplexity(line), rel=1e-5)
        expected = [(pytest.approx(log_prob, rel=1e-6), *rest) for log_prob, *rest in peer.full_scores(line, bos, eos)]
        assert list(model.full_scores(line, bos, eos)) == expected


def walk(module, model, start):
    states, results = [module.State()], []
    getattr(model, start)(states[0])
    for word in [*TEST.split(), "</s>"]:
        states.append(module.State())
        full = model.BaseFullScore(states[-2], word, states[-1])
        again = copy.copy(states[-2])
        assert model.BaseScore(again, word, other := module.State()) == full.log_prob and other == states[-1]
        results.append((round(full.log_prob, 4), full.ngram_length, full.oov))
    return [states.index(state) for state in states], results, len(set(states))


@pytest.mark.parametrize("start", ["BeginSentenceWrite", "NullContextWrite"])
def test_words_score_and_states_recombine_as_in_kenlm(kenlm_module, model, peer, start):
    assert walk(kenlm, model, start) == walk(kenlm_module, peer, start)


@pytest.mark.parametrize(("order", "prune"), [(1, ()), (2, ()), (5, (0, 1, 2)), (12, ())])
def test_words_score_as_their_sentence_does_from_whichever_state_comes_next(order, prune, tmp_path):
    trained(random_text(1, 3000), order=order, prune=prune, smoothing="mkn").save(tmp_path / "m.pylm")
    model, rng = kenlm.Model(tmp_path / "m.pylm"), random.Random(order)
    sentences = [rng.choices("aaabbcx", k=length) for length in (5000, 700, 3)]
    states, results = [kenlm.State() for _ in sentences], [[] for _ in sentences]
    turns = [number for number, words in enumerate(sentences) for _ in words]
    for number in rng.sample(turns, len(turns)):
        full = model.BaseFullScore(states[number], sentences[number][len(results[number])], states[number])
        results[number].append((full.log_prob, full.ngram_length, full.oov))
    assert results == [list(model.full_scores(" ".join(words), bos=False, eos=False)) for words in sentences]


@pytest.mark.parametrize("form", ["binary", "compact"])
@pytest.mark.parametrize("other", [b"", b"\xff" * 10**6], ids=["emptied", "refilled"])
def test_an_overwritten_file_raises_unless_it_was_copied_into_memory(folder, tmp_path, form, other):
    path, state = shutil.copy(folder / form, tmp_path / "model"), kenlm.State()
    mapped, copied = kenlm.Model(path), kenlm.Model(path, kenlm.Config(kenlm.LoadMethod.READ))
    copied, expected = pickle.loads(pickle.dumps(copied)), mapped.score(LINES[0])
    path.touch()
    assert mapped.BaseScore(kenlm.State(), "rain", state) == copied.score("rain", bos=False, eos=False)
    path.write_bytes(other)
    by_word = [
        (name, before, "will", kenlm.State())
        for name in ("BaseScore", "BaseFullScore")
        for before in (state, kenlm.State())
    ]
    for name, *arguments in [*by_word, ("score", "rain"), ("perplexity", "rain"), ("full_scores", "rain")]:
        with pytest.raises(DataError, match="model: the model was overwritten while in use"):
            getattr(mapped, name)(*arguments)
    assert copied.score(LINES[0]) == expected


def test_membership(model, peer):
    words = ["rain", b"rain", "<s>", "</s>", "<unk>", "zebra", "", "café", "rain will"]
    assert [word in model for word in words] == [word in peer for word in words]
    assert "cafe\u0301" in model


def test_states_compare_copy_and_pickle(model):
    empty, start = kenlm.State(), kenlm.State()
    model.BeginSentenceWrite(start)
    for compare in (operator.lt, operator.le, operator.eq, operator.ne, operator.gt, operator.ge):
        for one, other in ((empty, start), (start, empty), (start, start)):
            assert compare(one, other) == compare(one is start, other is start)
    copies = [copy.copy(start), copy.deepcopy(start), pickle.loads(pickle.dumps(start))]
    assert {*copies, start} == {start} and start != "start"
    expected = model.score("rain will", eos=False)
    assert model.BaseScore(start, "rain", start) + model.BaseScore(start, "will", start) == pytest.approx(expected)
    assert start not in copies


def test_a_model_pickles_as_its_path(model):
    assert pickle.loads(pickle.dumps(model)).score(LINES[0]) == model.score(LINES[0])
    assert len(pickle.dumps(model)) < 300


def test_misuse_raises(model, tmp_path):
    (tmp_path / "text").write_text("no model\n")
    for name in ("text", "missing"):
        with pytest.raises(OSError, match=name):
            kenlm.Model(tmp_path / name)
    for call in (lambda: model.score(None), lambda: model.BaseScore(None, "a", kenlm.State())):
        with pytest.raises(TypeError):
            call()
    trained("a\n", order=1).save(tmp_path / "tiny")
    model.BeginSentenceWrite(state := kenlm.State())
    with pytest.raises(ValueError, match="another model"):
        kenlm.Model(tmp_path / "tiny").BaseScore(state, "a", state)


DECODING = """
import sys
import numpy as np
if sys.argv[1] == "pylm":
    import pylm.kenlm
    sys.modules["kenlm"] = pylm.kenlm
from pyctcdecode import build_ctcdecoder
labels, said = [*" abcdefghijklmnopqrstuvwxyz", ""], "rain will spread from the west"
logits = np.random.default_rng(1).normal(size=(2 * len(said), len(labels)))
logits[1::2, -1] += 9
logits[np.arange(0, len(logits), 2), [labels.index(letter) for letter in said]] += 6
logits[2, labels.index("u")] = logits[2].max() + 0.3
decoder = build_ctcdecoder(labels, sys.argv[2] or None, open(sys.argv[3]).read().split())
for text, _, _, _, score in decoder.decode_beams(logits, beam_width=30)[:5]:
    print(text, round(score, 3), sep="|")
"""


@pytest.mark.usefixtures("kenlm_module")
def test_pyctcdecode_finds_the_same_beams(folder):
    if importlib.util.find_spec("pyctcdecode") is None:
        unavailable("pyctcdecode is not installed")

    def beams(module, path):
        return run(sys.executable, "-c", DECODING, module, path, SAMPLES / "train.txt").out

    expected = beams("kenlm", folder / "arpa")
    assert expected.startswith("rain will spread from the west|") and beams("kenlm", "").startswith("ruin will")
    assert beams("pylm", folder / "binary") == beams("pylm", folder / "compact") == expected
