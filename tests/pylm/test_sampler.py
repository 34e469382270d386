import math
from collections import Counter

import numpy as np
import pytest

from pylm import TrainOptions
from pylm.restaurants import BANDS
from pylm.sampler import Chain, Sentences
from pylm.trie import count_ngrams
from quintet_ext.franchise import Waiter
from quintet_ext.franchise_priors import sample_priors
from tests.pylm import plain
from tests.pylm.helpers import TRAIN, arpa_text, corpus_of, random_text, spellings

TINY = "a a a b\na a b\n"


def start(text, **settings):
    corpus, options = corpus_of(text), TrainOptions(preset="paper", **settings)
    trie = count_ngrams(corpus, options.order)
    chain, names = Chain(trie, options), spellings(trie)
    chain.seat()
    dishes = {
        names[n][row]: dish for n, menu in chain.menus.items() for row, dish in zip(menu.rows, menu.dishes, strict=True)
    }
    return chain, Sentences.of(corpus, trie) if options.sampler == "blocked" else None, dishes


@pytest.mark.parametrize("sampler", ["token", "blocked"])
@pytest.mark.parametrize(("order", "discount", "strength"), [(2, 0.5, 1.0), (3, 0.8, 0.1)])
def test_table_counts_match_the_enumerated_posterior(sampler, order, discount, strength):
    chain, sentences, dishes = start(TINY, order=order, sampler=sampler, discount=discount, strength=strength)
    sweep = Waiter.sweep_tokens if sentences is None else chain.sentence_sweep(sentences)
    waiter = Waiter(chain.franchise, chain.restaurants, chain.priors, range(len(dishes)), 1, 0)
    samples, tables = np.empty((60_000, len(dishes) + 1), int), chain.dishes["tables"]
    for sample in samples:
        sweep(waiter)
        sample[:] = tables
    posterior = list(plain.seatings(TINY, order, discount, strength))
    evidence = sum(weight for _, weight in posterior)
    for ngram, dish in dishes.items():
        expected = np.bincount([seating[ngram] for seating, _ in posterior], [w / evidence for _, w in posterior], 6)
        assert np.bincount(samples[:, dish], minlength=6) / len(samples) == pytest.approx(expected, abs=0.015)


def test_discount_and_strength_match_their_posterior_on_a_grid():
    text = "a a a a a b b c\n"
    chain, _, _ = start(text, order=1, burn_in=0)
    chain.run(6000)
    grid = [(d, t) for d in np.arange(0.025, 1, 0.05) for t in np.arange(0.1, 10, 0.2)]
    weights = [math.exp(-t) * sum(weight for _, weight in plain.seatings(text, 1, d, t)) for d, t in grid]
    assert chain.mean().priors[0] == pytest.approx(np.average(grid, axis=0, weights=weights), rel=0.06)


def test_the_log_probability_is_that_of_equation_15():
    chain, _, _ = start("a a a\n", order=1, discount=0.3, strength=2.0)
    # a opens a table, two more join it, </s> opens another; the base gives a one third. </s> is no dish.
    expected = (1 - 0.3) / 3 * (2 - 0.3) / 4 * (2 + 0.3) / 5 / 3
    assert sample_priors(chain.franchise, chain.restaurants, chain.priors, (False, False), 1, 0) == pytest.approx(
        math.log(expected)
    )


@pytest.mark.parametrize("sampler", ["token", "blocked"])
@pytest.mark.parametrize("jobs", [1, 3])
def test_every_table_is_a_customer_of_the_shorter_context(sampler, jobs):
    text = random_text(3, 300)
    chain, sentences, dishes = start(text, order=4, sampler=sampler, jobs=jobs)
    chain.run(10, sentences)
    tables = {name: chain.dishes["tables"][dishes[name]] if name in dishes else 1 for name in plain.raw_counts(text, 4)}
    customers = Counter(plain.events(text, 4))
    for name, number in tables.items():
        customers[name[1:]] += number
    shared = chain.franchise.shared_tables()
    assert len(set(shared[:, 1])) > 5
    for name, dish in dishes.items():
        _, sizes, numbers = shared[shared[:, 0] == dish].T
        assert chain.dishes["customers"][dish] == customers[name] == sizes @ numbers + tables[name] - numbers.sum()
        siblings = [other for other in tables if other[:-1] == name[:-1]]
        totals = [sum(map(customers.get, siblings)), sum(map(tables.get, siblings)), (len(name) - 1) * BANDS]
        assert chain.restaurants[chain.dishes["restaurant"][dish]].tolist() == totals


def test_the_model_depends_on_the_seed_and_the_threads_alone():
    first, again, reseeded = (arpa_text(TRAIN, jobs=2, seed=seed) for seed in (1, 1, 2))
    assert first == again != reseeded


def test_the_model_is_equation_16_at_the_mean_seating():
    settings = {"order": 1, "discount": 0.5, "strength": 1.0, "sweeps": 3000}
    posterior = list(plain.seatings(TINY, 1, 0.5, 1.0))
    mean = {
        name: np.average([s[name] for s, _ in posterior], weights=[w for _, w in posterior]) for name in posterior[0][0]
    }
    expected = (5 - 0.5 * mean["a",] + (1 + 0.5 * sum(mean.values())) / 4) / (1 + 9)
    assert 10 ** plain.Arpa(arpa_text(TINY, **settings)).log_prob((), "a") == pytest.approx(expected, abs=0.003)
