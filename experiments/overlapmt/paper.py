"""The paper's Table 1 from the outputs of its four conditions, and Figures 2 to 4 from their traces.

FOLDER holds the outputs, and a corpus is its folder of data.
"""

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
TESTS = ("from", "to", "gain", "sign test p", "t-test p", "bootstrap p")
REFERENCE = "test.en.gz"


@click.group()
def main() -> None:
    pass


@main.command()
@click.argument("folder", type=Path)
@click.argument("corpus", type=Path)
def table(folder: Path, corpus: Path) -> None:
    """Each metric is that of the system that was tuned for it."""

    def scores(condition: str, metric: str) -> tuple[float, float]:
        report = evaluate_translations([corpus / REFERENCE], _output(folder, corpus, condition, metric))
        return getattr(report, metric).block_mean, getattr(report, metric).block_deviation

    rows = ([condition, *scores(condition, "bleu"), *scores(condition, "nist")] for condition in CONDITIONS)
    print(markdown(["system", "mean BLEU", "deviation", "mean NIST", "deviation"], rows))
    tests = (
        [f"{second} against {first}", metric.upper(), *_tests(folder, corpus, (first, second), metric)]
        for first, second in PAIRS
        for metric in METRICS
    )
    print(markdown(["whole test set", "metric", *TESTS], tests), end="")


@main.command()
@click.argument("folder", type=Path)
@click.argument("paths", type=Path, nargs=-1)
def corpora(folder: Path, paths: tuple[Path, ...]) -> None:
    """What overlap adds to BLEU on each corpus, with the language model, and the outputs' share of the right length."""
    pair = ("noOV-LM", "OV-LM")

    def lengths(corpus: Path) -> str:
        reports = (evaluate_translations([corpus / REFERENCE], _output(folder, corpus, name, "bleu")) for name in pair)
        return " to ".join(f"{report.length_ratio:.3f}" for report in reports)

    rows = ([corpus.name, *_tests(folder, corpus, pair, "bleu"), lengths(corpus)] for corpus in paths)
    print(markdown(["corpus", *TESTS, "length"], rows), end="")


def _output(folder: Path, corpus: Path, condition: str, metric: str) -> Path:
    return folder / f"paper.{corpus.name}.{condition}.{metric}.en"


def _tests(folder: Path, corpus: Path, conditions: tuple[str, str], metric: str) -> list[object]:
    first, second = (_output(folder, corpus, condition, metric) for condition in conditions)
    found = getattr(compare_translations([corpus / REFERENCE], first, second), metric)
    chances = (f"{p:.2g}" for p in (found.sign_test_p, found.t_test_p, found.bootstrap_p))
    return [found.first, found.second, f"{found.second / found.first - 1:+.1%}", *chances]


@main.command()
@click.argument("folder", type=Path)
@click.argument("corpus")
def figures(folder: Path, corpus: str) -> None:
    overlaps = {name: _target_overlaps(folder / f"paper.{corpus}.{name}.bleu.trace") for name in CONDITIONS}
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
