"""Reads the trees that a model is trained or tuned on."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

from astarparse.options import TrainOptions
from astarparse.trees.cleaning import Cleaner
from astarparse.trees.head_learning import fitting_rules, learn_rules
from astarparse.trees.heads import HeadRules
from astarparse.trees.recovery import sound_trees
from astarparse.trees.tree import ROOT, ROOT_LABELS, Tree, model_form
from astarparse.trees.treebank import TREES, Located, Treebank, read_treebank, treebank_files
from quintet.errors import DataError, UsageError, warn
from quintet.io.binary import Readable
from quintet.io.inputs import BLOCK_SIZE, open_text
from quintet.reporting.progress import progress
from quintet.storage.contents import Contents


class TrainingSet:
    """Normalised `trees` with their heads, and with words as models store them.

    `root` is the treebank's usual root label. `rules` found the heads; unless given, they are chosen for the trees.
    """

    def __init__(
        self, treebank: Treebank, rules: HeadRules | None, encoding: str | None, options: TrainOptions
    ) -> None:
        self.trees, self.root = _read(treebank, encoding, options)
        if rules is None and not options.function_tags and any(tree.id for tree in self.trees):
            warn("the model will write IP-MAT as IP, and NP-SBJ as NP; --function-tags keeps such labels whole")
        self.rules = rules or (learn_rules if options.learn_head_rules else fitting_rules)(self.trees)
        for tree in self.trees:
            self.rules.mark(tree)
        self._split_lemmas = options.split_lemmas

    def recorded_in(self, model: Contents) -> Contents:
        """The model with the head rules, for `info`, and with how leaves were read, for `parse --from ptb`."""
        options = {"head_rules": self.rules.origin, "split_lemmas": self._split_lemmas}
        return replace(model, options=model.options | options, meta=model.meta | {"head_rules": self.rules.text})


def given_rules(head_rules: Readable | None, encoding: str | None, options: TrainOptions) -> HeadRules | None:
    """The user's own head rules, if any."""
    if head_rules is not None and options.learn_head_rules:
        raise UsageError("found both --head-rules and --learn-head-rules, expected one of them")
    return None if head_rules is None else HeadRules.load(head_rules, encoding)


def _read(treebank: Treebank, encoding: str | None, options: TrainOptions) -> tuple[list[Tree], str]:
    trees, roots, file = [], Counter[str](), None
    cleaner = Cleaner(options.split_lemmas)
    with progress("reading", unit="trees") as advance:
        for located in (_skipping_bad_trees if options.on_error == "skip" else read_treebank)(treebank, encoding):
            tree, file = cleaner.clean(located), located.file
            for leaf in tree.leaves():
                leaf.word = model_form(leaf.word or "")
            if tree.children:
                trees.append(tree)
                roots[located.tree.label if located.tree.label in ROOT_LABELS else ROOT] += 1
            advance(1)
    cleaner.report()
    if not trees:
        raise DataError(
            "found no tree with words, expected a treebank such as (S (NP (PRP It)) (VP (VBZ works)))", file
        )
    return trees, roots.most_common(1)[0][0]


def _skipping_bad_trees(treebank: Treebank, encoding: str | None) -> Iterator[Located]:
    """Reports each bad record, and goes on."""
    kept = skipped = 0
    for file in treebank_files(treebank):
        with open_text(file, encoding) as source:
            for block in source.unchecked_blocks(TREES, BLOCK_SIZE):
                for located in chain.from_iterable(map(sound_trees, block.records(TREES))):
                    if located is None:
                        skipped += 1
                    else:
                        kept += 1
                        yield located
    if skipped:
        warn(f"skipped {skipped:,} bad record{'s' * (skipped != 1)}, and kept {kept:,} tree{'s' * (kept != 1)}")
