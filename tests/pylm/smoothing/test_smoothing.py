import gzip
from collections import Counter

import numpy as np
import pytest

from pylm import check_model, evaluate_model
from pylm.smoothing.good_turing import good_turing_counts
from tests.pylm import plain
from tests.pylm.helpers import DEV, METHODS, TEST, TRAIN, arpa_text, entries, random_text, stream, trained
from tests.pylm.plain import Arpa

AWKWARD = {
    "one word": "a\n",
    "repetitive": "a a a a a a\n" * 50,
    "no repeats": "a b c d\n",
    "every word everywhere": random_text(2, 200, ["a", "b", "<unk>"]),
}


def histories(text, order):
    return sorted({event[:-1] for event in plain.events(text, order)} | {(), ("<unk>",) * (order - 1)})


@pytest.mark.parametrize("smoothing", METHODS)
@pytest.mark.parametrize("settings", [{"order": 1}, {"order": 4}, {"prune": (0, 0, 1)}, {"max_vocab": 20}], ids=str)
def test_every_method_sums_to_one(smoothing, settings):
    model = Arpa(arpa_text(TRAIN, smoothing=smoothing, **settings))
    for history in histories(TEST + DEV, model.order):
        assert model.total(history) == pytest.approx(1, abs=2e-5)


@pytest.mark.parametrize("smoothing", METHODS)
@pytest.mark.parametrize("name", AWKWARD)
@pytest.mark.parametrize("order", [2, 10])
def test_awkward_text_trains_and_leaves_room_for_unknown_words(smoothing, name, order):
    model = trained(AWKWARD[name], smoothing=smoothing, order=order)
    assert check_model(model, tolerance=1e-4).problems == []
    evaluation = evaluate_model(model, stream("a zebra a b\n"))
    assert smoothing == "ml" or (evaluation.zero_probabilities == 0 and evaluation.perplexity < 1e6)


@pytest.mark.parametrize(
    ("smoothing", "counts", "discount", "interpolated"),
    [
        ("ml", plain.raw_counts, None, True),
        ("absolute", plain.raw_counts, 0.6, False),
        ("kn", plain.kneser_ney_counts, 0.6, False),
        ("ikn", plain.kneser_ney_counts, 0.6, True),
    ],
)
def test_discounting_follows_the_equations(smoothing, counts, discount, interpolated):
    model = Arpa(arpa_text(TRAIN, smoothing=smoothing, discount=discount))
    expected = plain.Discounting(counts(TRAIN, 3), lambda *_: discount or 0, interpolated)
    for history in histories(TEST, 3):
        for word in ("the", "will", "cold", "</s>", "<unk>"):
            assert 10 ** model.log_prob(history, word) == pytest.approx(expected.prob(history, word), 1e-4, 1e-12)


def starred(counts, order):
    counts_of_counts = Counter(count for ngram, count in counts.items() if len(ngram) == order)
    values, frequencies = np.array(sorted(counts_of_counts.items()), float).T
    return dict(zip(values, good_turing_counts(values, frequencies), strict=True))


def katz(counts):
    tables = {order: starred(counts, order) for order in {len(ngram) for ngram in counts}}
    return plain.Discounting(counts, lambda ngram, count: count - tables[len(ngram)][count], interpolated=False)


def test_gt_backs_off_from_good_turing_counts():
    model, expected = Arpa(arpa_text(TRAIN, smoothing="gt")), katz(plain.raw_counts(TRAIN, 3))
    for history in histories(TEST, 3):
        for word in ("the", "will", "<unk>"):
            assert 10 ** model.log_prob(history, word) == pytest.approx(expected.prob(history, word), 1e-4)


def test_good_turing_counts_are_turings_while_reliable_and_then_the_lines():
    counts = np.arange(1.0, 41)
    exact = 1e6 / counts**2
    assert good_turing_counts(counts, exact) == pytest.approx(counts**2 / (counts + 1))  # (c+1) c² / (c+1)²
    exact[0] = 2e6
    assert good_turing_counts(counts, exact)[0] == pytest.approx(2 * 250_000 / 2e6)
    assert good_turing_counts(counts, np.ones(40)) is None


def test_gtpy_is_equation_16_with_good_turing_counts_over_katz():
    counts, discount, strength = plain.raw_counts(TRAIN, 3), 0.4, 0.7
    model = Arpa(arpa_text(TRAIN, smoothing="gtpy", sampler="one-table", discount=discount, strength=strength))
    star, base, history = starred(counts, 3), katz(plain.raw_counts(TRAIN, 2)), ("will", "be")
    seen = {ngram[2]: count for ngram, count in counts.items() if ngram[:-1] == history}
    tables = {word: star[count] / count for word, count in seen.items()}
    for word in ("cold", "a", "snow"):
        own = star[seen[word]] - discount * tables[word] if word in seen else 0
        shared = (strength + discount * sum(tables.values())) * base.prob(history[1:], word)
        expected = (own + shared) / (strength + sum(star[count] for count in seen.values()))
        assert 10 ** model.log_prob(history, word) == pytest.approx(expected, 1e-4)


@pytest.mark.parametrize("order", [1, 2, 5])
def test_hpy_with_one_table_and_no_strength_is_interpolated_kneser_ney(order):
    ours = Arpa(arpa_text(TRAIN, order=order, sampler="one-table", strength=0)).entries
    theirs = Arpa(arpa_text(TRAIN, order=order, smoothing="ikn")).entries
    assert ours.keys() == theirs.keys()
    assert np.array(list(ours.values())) == pytest.approx(np.array(list(theirs.values())), abs=2e-6)


@pytest.mark.parametrize(
    ("name", "settings"), [("3gram", {"order": 3}), ("5gram-pruned", {"order": 5, "prune": (0, 0, 1)})]
)
def test_mkn_matches_lmplz_ngram_for_ngram(data, name, settings):
    with gzip.open(data / "text/sotu/train.txt.gz") as lines:
        text = b"".join(next(lines) for _ in range(100))
    ours = Arpa(arpa_text(text, smoothing="mkn", **settings)).entries
    theirs = Arpa((data / f"text/arpa/kenlm-sotu100-{name}.arpa").read_text()).entries
    theirs["<s>",] = (-99, theirs["<s>",][1])  # lmplz writes 0 for the word that is never predicted.
    assert ours.keys() == theirs.keys()
    assert np.array([ours[key] for key in theirs]) == pytest.approx(np.array(list(theirs.values())), abs=1e-4)


@pytest.mark.parametrize("smoothing", METHODS)
@pytest.mark.parametrize("order", [2, 3, 4, 5, 6])
def test_kenlm_loads_the_file_and_gives_our_scores(kenlm_module, tmp_path, smoothing, order):
    model = trained(order=order, smoothing=smoothing)
    model.save(tmp_path / "x.arpa")
    theirs = kenlm_module.Model(str(tmp_path / "x.arpa"))
    for line in (TEST + DEV).splitlines():
        assert model.score(line) == pytest.approx(theirs.score(line), rel=1e-6, abs=1e-4)


@pytest.mark.parametrize("smoothing", ["mkn", "hpy"])
def test_tuning_lowers_the_perplexity_of_dev_and_stays_normalised(smoothing):
    plain_model, tuned = trained(smoothing=smoothing), trained(smoothing=smoothing, dev=stream(DEV))
    assert evaluate_model(tuned, stream(DEV)).perplexity < 0.97 * evaluate_model(plain_model, stream(DEV)).perplexity
    assert entries(tuned).total(("will", "be")) == pytest.approx(1, abs=1e-5)


def test_fallback_discounts_are_announced(caplog):
    trained("a b\n", smoothing="mkn")
    assert "too few or too repetitive" in caplog.text
