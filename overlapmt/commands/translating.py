"""The commands that make lattices and search them."""

from typing import Any

import click

from overlapmt.commands.settings import Given, engine_options, search_options, together, weights_option
from overlapmt.options import MAX_N_BEST, PICTURES
from quintet.cli import command
from quintet.errors import UsageError
from quintet.framing import LINES, Framing
from quintet.inputs import Source, open_text
from quintet.options import INPUT, encoding_option, input_argument, output_option, record_options
from quintet.outputs import format_suffix, write_text
from quintet.records import RecordOptions, run_records

_output_options = together(
    click.option(
        "--n-best", type=click.IntRange(1, MAX_N_BEST), metavar="N", help="List N translations, in Moses's format."
    ),
    click.option("--trace", is_flag=True, help="Write JSON lines with the fragments, overlaps and a confidence."),
)


def _lattices(_params: object, _source: Source) -> Framing:
    from quintet.lattice import LATTICES

    return LATTICES


@command(example="overlapmt translate -m fr-en.model --lm en.pylm test.fr", framing=lambda params, source: LINES)
@input_argument
@engine_options
@search_options
@weights_option
@_output_options
@record_options
def translate(file: str, n_best: int | None, trace: bool, records: RecordOptions, **settings: Any) -> None:
    """Translate a sentence a line: match and decode in one process."""
    from overlapmt.tasks import translate_task, writer

    given = Given(settings, records.encoding)
    matcher, write = given.matcher(), writer(given.decoder(), n_best, trace)
    with open_text(file, records.encoding) as source:
        run_records(source, translate_task(source, matcher, write), records)


@command(example="overlapmt match -m fr-en.model test.fr > test.lattices", framing=lambda params, source: LINES)
@input_argument
@engine_options
@weights_option
@record_options
def match(file: str, records: RecordOptions, **settings: Any) -> None:
    """Write each sentence's lattice of translated fragments."""
    from overlapmt.tasks import match_task

    matcher = Given(settings, records.encoding).matcher()
    with open_text(file, records.encoding) as source:
        run_records(source, match_task(source, matcher), records)


@command(example="overlapmt match -m fr-en.model test.fr | overlapmt decode --lm en.arpa", framing=_lattices)
@input_argument
@search_options
@weights_option
@_output_options
@record_options
def decode(file: str, n_best: int | None, trace: bool, records: RecordOptions, **settings: Any) -> None:
    """Find the best path through each lattice, in which fragments may overlap."""
    from overlapmt.tasks import decode_task, writer

    write = writer(Given(settings, records.encoding).decoder(), n_best, trace)
    with open_text(file, records.encoding) as source:
        run_records(source, decode_task(source, write), records)


@command(example="overlapmt merge examples.lattices rules.lattices | overlapmt decode --lm en.arpa")
@click.argument("files", type=INPUT, nargs=-1, required=True)
@output_option
@encoding_option
def merge(files: tuple[str, ...], output: str, encoding: str | None) -> None:
    """Join the lattices that several engines made for the same sentences."""
    from overlapmt.merging import merge

    merge(files, output, encoding=encoding)


@command(example="overlapmt match -m fr-en.model test.fr | overlapmt draw --lm en.arpa --sentence 3 -o lattice.svg")
@input_argument
@search_options
@weights_option
@click.option("--to", type=click.Choice(PICTURES), show_default="by the suffix of -o, or text", help="The format.")
@click.option("--sentence", type=click.IntRange(1), metavar="N", help="Draw only this one; an SVG shows the first.")
@click.option("--others", type=click.IntRange(0), default=8, metavar="N", help="Fragments to show besides the path's.")
@record_options
def draw(file: str, to: str | None, sentence: int | None, others: int, records: RecordOptions, **settings: Any) -> None:
    """Show each lattice, with the chosen path and its overlaps."""
    from overlapmt.drawing import draw
    from overlapmt.tasks import decode_task, nth_lattice
    from quintet.lattice import Lattice

    def picture(lattice: Lattice, _number: int = 0) -> str:
        return draw(decoder.decode(lattice), to=form, others=others)

    form = to or ("svg" if format_suffix(str(records.output)) == ".svg" else "text")
    decoder = Given(settings, records.encoding).decoder()
    if form == "text" and sentence is None:
        with open_text(file, records.encoding) as source:
            run_records(source, decode_task(source, picture), records)
    elif records.shard:
        raise UsageError("found --shard for a picture of one sentence, expected --sentence alone")
    else:
        write_text(picture(nth_lattice(file, sentence or 1, records.encoding)), records.output)
