"""Turns the Makefile's results into the paper's tables."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

from experiments.tables import markdown, read_json

_CONSTRAINTS = {"inf": "Non-projective", "2": "Max degree 2", "1": "Max degree 1", "0": "Projective"}
_TABLE_1 = {
    "Tok": "words",
    "Sen": "sentences",
    "T/S": "words_per_sentence",
    "Lem": "lemmas",
    "CPoS": "coarse_tags",
    "PoS": "tags",
    "MSF": "morphological_atoms",
    "Dep": "labels",
    "NPT": "non_projective_arcs",
    "NPS": "non_projective_sentences",
}
_SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class Results:
    folder: Path
    treebanks: Sequence[str]

    def read(self, *name: str) -> Any:
        return read_json(self.folder / ".".join([*name, "json"]))

    def by_constraint(self, corner: str, cell: Callable[[str, str], str]) -> str:
        rows = ([name, *(cell(one, degree) for one in self.treebanks)] for degree, name in _CONSTRAINTS.items())
        return markdown([corner, *self.treebanks], rows)

    def data(self) -> str:
        rows = []
        for name in self.treebanks:
            [stats] = self.read(name, "stats")
            stats["lemmas"] = "yes" if stats["lemmas"] else "no"
            within = [sum(stats["degrees"][: limit + 1]) for limit in (1, 2)]
            rows.append([name, *(stats[key] for key in _TABLE_1.values()), *within])
        return markdown(["", *_TABLE_1, "d ≤ 1", "d ≤ 2"], rows, digits=1)

    def accuracy(self, preset: str) -> str:
        def cell(treebank: str, degree: str) -> str:
            uas = self.read(treebank, preset, "inf" if degree == "0" else degree, "comparison")["uas"]
            star = "*" * (uas["p_value"] < _SIGNIFICANCE)
            return f"{uas['a']:.2f}" if degree == "0" else f"{uas['b']:.2f} ({uas['error_reduction']:.1f}{star})"

        return self.by_constraint(f"AS (ER; * McNemar p < {_SIGNIFICANCE})", cell)

    def time(self, preset: str) -> str:
        def cell(treebank: str, degree: str) -> str:
            seconds = self.read(treebank, preset, "seconds")
            return f"{seconds[degree]:.3f} ({100 * (1 - seconds[degree] / seconds['inf']):.0f})"

        return self.by_constraint("PT in CPU seconds (TR)", cell)

    def las(self, *presets: str) -> str:
        rows = ([name, *(self.read(one, name, "inf", "scores")["las"] for one in self.treebanks)] for name in presets)
        return markdown(["LAS", *self.treebanks], rows)


@click.command()
@click.option("--folder", type=Path, required=True)
@click.option("--treebank", "treebanks", multiple=True)
@click.argument("table", type=click.Choice(["data", "accuracy", "time", "las"]))
@click.argument("presets", nargs=-1)
def main(folder: Path, treebanks: tuple[str, ...], table: str, presets: tuple[str, ...]) -> None:
    print(getattr(Results(folder, treebanks), table)(*presets), end="")


if __name__ == "__main__":
    main()
