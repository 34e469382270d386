"""Learns latent grammars by cycles of splitting, EM and merging."""

import math
from collections.abc import Callable

import numpy as np

from astarparse.latent.derivations import derive
from astarparse.latent.em import Counts, Learner, Smoothing
from astarparse.latent.grammar import Refinement
from astarparse.latent.split_merge import merge, split
from astarparse.latent.syntax import LATENT_FORMAT, grammar_name
from astarparse.options import TrainOptions
from astarparse.trees import Tree
from quintet.contents import Contents
from quintet.errors import log
from quintet.progress import progress

_STEPS_AFTER_SPLIT = 48
_STEPS_AFTER_MERGE = 12
"""M-steps, rounded up to whole passes."""
_FINAL_ITERATIONS = 2
_PRUNING_CYCLE = 2


def train_latent(trees: list[Tree], tags: list[str], options: TrainOptions) -> Contents:
    """The trees are lexicalised, and hold every one of the tags."""
    learner = Learner(derive(trees, tags), Smoothing(), options.seed, options.jobs)
    words = sum(len(batch.leaf_rows) for batch in learner.batches)
    cycles = usual_cycles(words) if options.cycles is None else options.cycles
    parts: dict[str, Contents] = {}
    with progress("splitting and merging", options.grammars * cycles, "cycles") as advance:
        for number in range(options.grammars):
            log.info("learning grammar %d of %d", number + 1, options.grammars)
            pruner, grammar = learn(learner, cycles, np.random.default_rng([options.seed, number]), advance)
            parts.setdefault("pruner", pruner.contents())
            parts[grammar_name(number)] = grammar.contents()
    xbar, lexicon = learner.xbar, learner.words.lexicon
    tag_counts = learner.unsplit().words[: xbar.root, 0]
    return Contents(
        LATENT_FORMAT.kind,
        LATENT_FORMAT.version,
        {"grammars": options.grammars, "cycles": cycles},
        {"symbols": xbar.symbol_count, "rules": len(xbar.rules), "lexicon_rows": len(lexicon.rows)},
        arrays=xbar.arrays() | lexicon.arrays() | {"tag_counts": tag_counts.astype(np.int32)},
        parts=parts,
    )


def usual_cycles(words: int) -> int:
    """One more for five times the words: 5 from 250,000 words on."""
    return min(5, max(1, 5 + math.floor(math.log(words / 250_000, 5))))


def learn(
    learner: Learner, cycles: int, random: np.random.Generator, advance: Callable[[int], object]
) -> tuple[Refinement, Refinement]:
    """An early grammar, which is cheap enough to prune with, and the last."""
    counts = learner.unsplit()
    pruner = learner.maximize(counts)
    for cycle in range(1, cycles + 1):
        counts = split(learner, counts, random)
        _take_steps(learner, counts, _STEPS_AFTER_SPLIT)
        counts = merge(learner, counts)
        likelihood = _take_steps(learner, counts, _STEPS_AFTER_MERGE)
        log.info("cycle %d: %d subcategories, log likelihood %.0f", cycle, counts.states.sum(), likelihood)
        if cycle <= _PRUNING_CYCLE:
            pruner = learner.maximize(counts)
        advance(1)
    for _ in range(_FINAL_ITERATIONS):
        learner.iterate(counts)
    return pruner, learner.maximize(counts)


def _take_steps(learner: Learner, counts: Counts, steps: int) -> float:
    return [learner.iterate_stepwise(counts) for _ in range(math.ceil(steps / len(learner.batches)))][-1]
