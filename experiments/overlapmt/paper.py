"""The paper's Table 1 from the outputs of its four conditions, and Figures 2 to 4 from their traces."""

import json
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from statistics import fmean

import click

from experiments.tables import markdown, plot
from overlapmt import compare_translations, evaluate_translations

CONDITIONS = ("noOV-noLM", "noOV-LM", "OV-noLM", "OV-LM")
METRICS = ("bleu", "nist")
PAIRS = (("noOV-noLM", "noOV-LM"), ("noOV-noLM", "OV-noLM"), ("noOV-noLM", "OV-LM"), ("noOV-LM", "OV-LM"))


@click.group()
def main() -> None:
    pass


@main.command()
@click.argument("folder", type=Path)
@click.argument("reference", type=Path)
def table(folder: Path, reference: Path) -> None:
    """Each metric is that of the system that was tuned for it."""

    def output(condition: str, metric: str) -> Path:
        return folder / f"paper.{condition}.{metric}.en"

    def scores(condition: str) -> list[object]:
        both = [getattr(evaluate_translations([reference], output(condition, metric)), metric) for metric in METRICS]
        return [condition, *(value for score in both for value in (score.block_mean, score.block_deviation))]

    def tests(first: str, second: str, metric: str) -> list[object]:
        found = getattr(compare_translations([reference], output(first, metric), output(second, metric)), metric)
        chances = (f"{p:.2g}" for p in (found.sign_test_p, found.t_test_p, found.bootstrap_p))
        gain = f"{found.second / found.first - 1:+.1%}"
        return [f"{second} against {first}", metric.upper(), found.first, found.second, gain, *chances]

    print(markdown(["system", "mean BLEU", "deviation", "mean NIST", "deviation"], map(scores, CONDITIONS)))
    header = ["whole test set", "metric", "from", "to", "gain", "sign test p", "t-test p", "bootstrap p"]
    print(markdown(header, (tests(*pair, metric) for pair in PAIRS for metric in METRICS)), end="")


@main.command()
@click.argument("folder", type=Path)
def figures(folder: Path) -> None:
    overlaps = {condition: _target_overlaps(folder / f"paper.{condition}.bleu.trace") for condition in CONDITIONS}
    with_overlap = {condition: paths for condition, paths in overlaps.items() if condition.startswith("OV")}
    fragments = {condition: _histogram(map(len, paths)) for condition, paths in overlaps.items()}
    sizes = {name: _histogram(size for path in paths for size in path if size) for name, paths in with_overlap.items()}
    regions = {name: _histogram(sum(map(bool, path)) for path in paths) for name, paths in with_overlap.items()}
    plot(folder / "figure2.png", fragments, "fragments in the translation", "sentences")
    plot(folder / "figure3.png", sizes, "target words of overlap with the fragment before", "fragments")
    plot(folder / "figure4.png", regions, "overlapping regions", "sentences")
    header = [
        "system",
        "fragments a sentence",
        "sentences with overlap",
        "overlapping fragments",
        "non-initial fragments",
    ]
    print(markdown(header, ([condition, *_usage(paths)] for condition, paths in overlaps.items())), end="")


def _target_overlaps(trace: Path) -> list[list[int]]:
    paths = (json.loads(line)["fragments"] for line in trace.read_bytes().splitlines())
    return [[fragment["target_overlap"] for fragment in path] for path in paths]


def _histogram(values: Iterable[int]) -> list[tuple[int, int]]:
    return sorted(Counter(values).items())


def _usage(paths: list[list[int]]) -> list[float]:
    later = [size for path in paths for size in path[1:]]
    return [fmean(map(len, paths)), sum(map(any, paths)), sum(map(bool, later)), len(later)]


if __name__ == "__main__":
    main()
