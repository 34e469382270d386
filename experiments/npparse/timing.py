"""Prints the CPU seconds of parsing a file under a degree limit. Starting the program would take longer than that."""

import io
import statistics
import time

import click

import npparse
from quintet import RecordOptions

_REPEATS = 3


@click.command()
@click.argument("model", type=npparse.load_model)
@click.argument("degree", type=float)
@click.argument("file")
def main(model: npparse.Model, degree: float, file: str) -> None:
    def seconds() -> float:
        options, records = npparse.ParseOptions(max_degree=degree), RecordOptions(output=io.BytesIO())
        start = time.process_time()
        npparse.parse_file(model, file, options=options, records=records)
        return time.process_time() - start

    print(statistics.median(seconds() for _ in range(_REPEATS)))


if __name__ == "__main__":
    main()
