"""Makes Markdown tables of the results in files named SET.METHOD.SUFFIX: `paper FILE...` or `perplexity FILE...`."""

import sys
from pathlib import Path

from experiments.tables import markdown, read_json

_BASELINE = "mkn"


def _perplexity(path: Path) -> tuple[float, str]:
    """Without OOVs, and its change from the baseline's."""
    baseline = path.with_stem(f"{path.stem.partition('.')[0]}.{_BASELINE}")
    own, base = (read_json(file)["perplexity_without_oovs"] for file in (path, baseline))
    return own, "" if path == baseline else f"{own / base - 1:+.1%}"


def paper(comparisons: list[Path]) -> str:
    rows = []
    for path in comparisons:
        direction, method = path.stem.split(".")
        bleu = read_json(path)["bleu"]
        change, p_value = bleu["second"] - bleu["first"], bleu["bootstrap_p"]
        test = ["", ""] if method == _BASELINE else [f"{change:+.2f}", f"{p_value:.3f}"]
        rows.append([direction, method, *_perplexity(path.with_suffix(".perplexity")), bleu["second"], *test])
    return markdown(["direction", "method", "perplexity", "change", "BLEU", "change", "bootstrap p"], rows)


def perplexity(reports: list[Path]) -> str:
    rows = [[*path.stem.split("."), *_perplexity(path), read_json(path)["perplexity"]] for path in reports]
    return markdown(["text", "method", "without OOVs", "change", "with OOVs"], rows)


if __name__ == "__main__":
    sys.stdout.write({"paper": paper, "perplexity": perplexity}[sys.argv[1]]([Path(name) for name in sys.argv[2:]]))
