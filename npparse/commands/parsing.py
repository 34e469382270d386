"""The command that parses."""

from collections.abc import Mapping
from typing import Any

import click

from npparse.commands.common import max_length_option, parse_degree
from npparse.options import (
    InputFormat,
    OutputFormat,
    ParseOptions,
    framing_of,
)
from quintet.cli import options as shared
from quintet.cli.frame import command
from quintet.io.framing import Framing
from quintet.io.inputs import Source
from quintet.io.records import RecordOptions


def _framing(params: Mapping[str, Any], source: Source) -> Framing:
    if params["offsets"]:
        from quintet.tokenizer.files import check_countable

        check_countable(source.stream)
    return framing_of(params["source_format"])


@command(
    example="npparse parse -m english.model --from text story.txt > story.conllu",
    framing=_framing,
)
@click.argument("files", type=shared.INPUT, nargs=-1)
@shared.model_option
@click.option(
    "--from",
    "source_format",
    type=shared.choice(InputFormat),
    default="conll",
    help="Either CoNLL dialect, a tokenised sentence a line, an untokenised one, or running text.",
)
@click.option(
    "--to",
    "target_format",
    type=shared.choice(OutputFormat),
    show_default="as the input, or conllu",
    help="The dialect.",
)
@click.option(
    "--max-degree",
    callback=parse_degree,
    metavar="N|inf",
    show_default="as in training",
    help="Limit non-projectivity.",
)
@click.option("--keep-arcs", is_flag=True, help="Keep the input's heads and labels, and predict those that are _.")
@click.option("--confidence", is_flag=True, help="Add Confidence=P, the chance that HEAD is right, to the last column.")
@click.option("--offsets", is_flag=True, help="Add TokenRange=START:END, in the file's characters, to the last column.")
@click.option("--document-id", metavar="ID", help="Write # newdoc id = ID, and begin each sent_id with ID.")
@click.option("--nfc", is_flag=True, help="Write Unicode NFC, as CoNLL-U requires, even if the input is not in it.")
@shared.abbreviations_option
@max_length_option
@shared.record_options
def parse(
    files: tuple[str, ...],
    model: str,
    source_format: InputFormat,
    target_format: OutputFormat | None,
    abbreviations: str | None,
    records: RecordOptions,
    **settings: Any,
) -> None:
    """Give each word its HEAD and DEPREL, and its tags if it has none.

    Each of several files is a document, whose name begins the ids of its sentences.
    """
    from npparse.model import load_model
    from npparse.streams import parse_file
    from quintet.runtime.allocator import keep_freed_memory

    keep_freed_memory()
    options = ParseOptions(abbreviations=shared.read_abbreviations(abbreviations, records), **settings)
    parse_file(
        load_model(model),
        files or "-",
        source_format=source_format,
        target_format=target_format,
        options=options,
        records=records,
    )
