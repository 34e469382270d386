"""The counts of each converted dialogue, and its score against the Glozz file that it came from."""

import sys
from pathlib import Path

from experiments.tables import markdown, read_json

_HEADER = ["dialogue", "utterances", "tokens", "mentions", "discontinuous", "relations", "bridging", "chains of 2+"]


def _row(file: Path) -> list[object]:
    counts, scores = (read_json(file.with_suffix(f".{kind}.json")) for kind in ("stats", "score"))
    sizes = [counts[name] for name in ("utterances", "tokens", "mentions", "discontinuous_mentions", "relations")]
    bridging, chains = counts["relation_types"].get("ASSOC", 0), counts["chains"] - counts["singletons"]
    return [file.stem, *sizes, bridging, chains, 100.0 * scores["ceafe"]["f1"]]


if __name__ == "__main__":
    print(markdown([*_HEADER, "CEAF-e against Glozz"], map(_row, map(Path, sys.argv[1:]))), end="")
