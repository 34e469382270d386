"""The two forms of an experiment's results: a Markdown table and a line plot."""

import json
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any


def read_json(path: str | Path) -> Any:
    return json.loads(Path(path).read_bytes())


def markdown(header: Sequence[str], rows: Iterable[Sequence[object]], digits: int = 2) -> str:
    """A table whose first column is aligned left and the others right."""
    rule = ["---", *["--:"] * (len(header) - 1)]
    cells = ([f"{cell:.{digits}f}" if isinstance(cell, float) else str(cell) for cell in row] for row in rows)
    return "".join(f"| {' | '.join(row)} |\n" for row in (header, rule, *cells))


def plot(
    path: str | Path,
    series: Mapping[str, Iterable[tuple[float, float]]],
    x_label: str,
    y_label: str,
    log_y: bool = False,
) -> None:
    """A line through the (x, y) points of each named series, in the format that the suffix of `path` gives."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6, 4), layout="constrained")
    axes = figure.subplots()
    for name, points in series.items():
        pairs = list(points)
        axes.plot([x for x, _ in pairs], [y for _, y in pairs], marker="o", markersize=3, label=name)
    axes.set(xlabel=x_label, ylabel=y_label, yscale="log" if log_y else "linear")
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path)
