"""Sets each latent model's accuracy beside that of its syntactic half alone."""

from pathlib import Path

import click

from astarparse import load_model
from experiments.tables import markdown, read_json

_FIGURES = {"F1": "f1", "dependencies": "dependency_accuracy"}


def _row(run: Path) -> list[object]:
    corpus, grammars, sentences = run.name.split(".")
    alone, factored = (read_json(f"{run}.{mode}.json") for mode in ("pcfg", "factored"))
    figures = [scores[key] for key in _FIGURES.values() for scores in (alone, factored)]
    weight = load_model(run.with_suffix(".model")).info()["options"]["weight"]
    return [f"{corpus} {sentences}", grammars, weight, *figures, factored["tagging_accuracy"]]


@click.command()
@click.argument("runs", nargs=-1, type=click.Path(path_type=Path))
def main(runs: tuple[Path, ...]) -> None:
    figures = [f"{name}, {mode}" for name in _FIGURES for mode in ("alone", "factored")]
    print(markdown(["sentences", "grammars", "weight", *figures, "tags"], map(_row, runs)), end="")


if __name__ == "__main__":
    main()
