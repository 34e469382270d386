"""Prints, as JSON, the CPU seconds of parsing a file under each degree limit, without the program's start."""

import io
import json
import statistics
import time

import click

import npparse
from quintet import RecordOptions

_MIN_ROUNDS = 3
_MIN_SECONDS = 2.0


def _seconds(model: npparse.Model, degree: str, file: str) -> float:
    options, records = npparse.ParseOptions(max_degree=float(degree)), RecordOptions(output=io.BytesIO())
    start = time.process_time()
    npparse.parse_file(model, file, options=options, records=records)
    return time.process_time() - start


@click.command()
@click.argument("unlimited", type=npparse.load_model)
@click.argument("projective", type=npparse.load_model)
@click.argument("file")
def main(unlimited: npparse.Model, projective: npparse.Model, file: str) -> None:
    models = {"inf": unlimited, "2": unlimited, "1": unlimited, "0": projective}
    rounds: list[dict[str, float]] = []
    # The limits take turns, so that a change in the machine's speed touches them alike.
    while len(rounds) < _MIN_ROUNDS or sum(sum(one.values()) for one in rounds) < _MIN_SECONDS:
        rounds.append({degree: _seconds(model, degree, file) for degree, model in models.items()})
    print(json.dumps({degree: statistics.median(one[degree] for one in rounds) for degree in models}))


if __name__ == "__main__":
    main()
