"""The npparse command."""

import math
from dataclasses import asdict
from typing import Any

import click

from npparse.options import (
    MAX_LENGTH,
    Convention,
    InputFormat,
    OutputFormat,
    ParseOptions,
    Picture,
    Preset,
    TrainOptions,
    framing_of,
)
from quintet import options as shared
from quintet.batch.command import batch_command
from quintet.cli import Tool, command
from quintet.framing import PARAGRAPHS
from quintet.outputs import format_suffix, write_text
from quintet.records import RecordOptions
from quintet.report import to_json


def _degree(_context: click.Context, _param: click.Parameter, value: str | None) -> float | None:
    if value is None:
        return None
    if value == "inf":
        return math.inf
    if not value.isdecimal() or len(value) > 9:
        raise click.BadParameter(f"found {value!r}, expected 0, 1, 2, ... or inf")
    return int(value)


_gold_argument = click.argument("gold", type=shared.INPUT)
_max_length_option = click.option("--max-length", default=MAX_LENGTH, metavar="N", help="Refuse longer sentences.")
_convention_option = click.option(
    "--convention",
    type=shared.choice(Convention),
    default="conll2018",
    help="conll2018 counts punctuation and ignores subtypes of labels; conllx does neither.",
)


@command(example="npparse train train.conllu -o english.model")
@shared.input_argument
@shared.model_output_option
@click.option("--preset", type=shared.choice(Preset), default=TrainOptions.preset, help="Which parser to train.")
@click.option(
    "--max-degree", callback=_degree, default="inf", metavar="N|inf", help="Learn only arcs of at most this degree."
)
@click.option("--dev", type=shared.INPUT, metavar="FILE", help="A treebank on which to tune the SVM's cost.")
@click.option("--features", type=shared.INPUT, metavar="FILE", show_default="the preset's", help="Feature templates.")
@click.option("--tagger/--no-tagger", default=True, help="Also learn a tagger and a tokeniser, for untagged text.")
@click.option("--jackknife", is_flag=True, help="Train on predicted tags, for a model that will parse untagged text.")
@_max_length_option
@shared.encoding_option
@shared.seed_option
@shared.jobs_option
def train(
    file: str, output: str, dev: str | None, features: str | None, encoding: str | None, max_degree: float, **rest: Any
) -> None:
    """Train a model on a treebank in CoNLL-X or CoNLL-U."""
    from npparse.train import train_model

    options = TrainOptions(max_degree=None if max_degree == math.inf else int(max_degree), **rest)
    train_model(file, dev=dev, features=features, encoding=encoding, options=options).save(output)


@command(
    example="npparse parse -m english.model --from text story.txt > story.conllu",
    framing=lambda params, _source: framing_of(params["source_format"]),
)
@shared.input_argument
@shared.model_option
@click.option(
    "--from",
    "source_format",
    type=shared.choice(InputFormat),
    default="conll",
    help="Either CoNLL dialect, a tokenised sentence a line, or running text.",
)
@click.option(
    "--to",
    "target_format",
    type=shared.choice(OutputFormat),
    show_default="as the input, or conllu",
    help="The dialect.",
)
@click.option(
    "--max-degree", callback=_degree, metavar="N|inf", show_default="as in training", help="Limit non-projectivity."
)
@click.option("--keep-arcs", is_flag=True, help="Keep the input's heads and labels, and predict those that are _.")
@click.option("--confidence", is_flag=True, help="Add Confidence=P, the chance that HEAD is right, to the last column.")
@_max_length_option
@shared.record_options
def parse(
    file: str,
    model: str,
    source_format: InputFormat,
    target_format: OutputFormat | None,
    records: RecordOptions,
    **settings: Any,
) -> None:
    """Give each word its HEAD and DEPREL, and its tags if it has none."""
    from npparse.model import load_model
    from npparse.streams import parse_file

    options = ParseOptions(**settings)
    parse_file(
        load_model(model),
        file,
        source_format=source_format,
        target_format=target_format,
        options=options,
        records=records,
    )


@command("eval", example="npparse parse -m english.model test.conllu | npparse eval test.conllu - --by label")
@_gold_argument
@click.argument("system", type=shared.INPUT, default="-")
@_convention_option
@click.option(
    "--by",
    type=click.Choice(["label", "length", "sentence-length", "degree"]),
    multiple=True,
    help="Add a breakdown; may be repeated. JSON has them all.",
)
@shared.json_option
@shared.output_option
@shared.encoding_option
def evaluate(gold: str, system: str, by: tuple[str, ...], as_json: bool, output: str, **settings: Any) -> None:
    """Score parsed trees against gold ones."""
    from npparse.evaluate import evaluate_parses
    from npparse.reports import evaluation_report

    scores = evaluate_parses(gold, system, **settings)
    write_text(to_json(asdict(scores)) if as_json else evaluation_report(scores, by), output)


@command(example="npparse compare test.conllu projective.conllu unrestricted.conllu")
@_gold_argument
@click.argument("a", type=shared.INPUT)
@click.argument("b", type=shared.INPUT)
@_convention_option
@shared.json_option
@shared.output_option
@shared.encoding_option
def compare(gold: str, a: str, b: str, as_json: bool, output: str, **settings: Any) -> None:
    """Give the error reduction of B over A, and McNemar's test."""
    from npparse.evaluate import compare_parses
    from npparse.reports import comparison_report

    comparison = compare_parses(gold, a, b, **settings)
    write_text(to_json(asdict(comparison)) if as_json else comparison_report(comparison), output)


@command(example="npparse stats train.conllu test.conllu")
@click.argument("files", type=shared.INPUT, nargs=-1)
@shared.json_option
@shared.output_option
@shared.encoding_option
def stats(files: tuple[str, ...], as_json: bool, output: str, encoding: str | None) -> None:
    """Describe treebanks, with the share of trees of each degree.

    The columns are the paper's: words, sentences, words a sentence, lemmas, coarse tags, tags, morphological atoms,
    labels, and the percentages of non-projective arcs and sentences.
    """
    from npparse.corpus import describe_treebank
    from npparse.reports import statistics_report

    treebanks = [describe_treebank(file, encoding=encoding) for file in files or ["-"]]
    write_text(to_json(list(map(asdict, treebanks))) if as_json else statistics_report(treebanks), output)


@command(example="npparse split all.conllu --train train.conllu --test test.conllu")
@shared.input_argument
@click.option("--train", type=shared.OUTPUT, required=True, metavar="FILE", help="Where to write the training part.")
@click.option("--test", type=shared.OUTPUT, required=True, metavar="FILE", help="Where to write the test part.")
@click.option("--test-share", default=0.2, metavar="SHARE", help="Of the sentences.")
@shared.seed_option
@shared.encoding_option
def split(**settings: Any) -> None:
    """Split a treebank at random into a training part and a test part."""
    from npparse.corpus import split_treebank

    split_treebank(**settings)


@command(example="npparse draw parsed.conllu --sentence 3 -o tree.svg", framing=lambda _params, _source: PARAGRAPHS)
@shared.input_argument
@click.option(
    "--to", type=shared.choice(Picture), show_default="text, or svg for -o X.svg", help="The kind of picture."
)
@click.option("--sentence", type=int, metavar="N", help="Draw only the Nth sentence.")
@shared.record_options
def draw(file: str, to: Picture | None, sentence: int | None, records: RecordOptions) -> None:
    """Draw trees, with their non-projective arcs marked."""
    from npparse.draw import draw_trees

    picture = to or ("svg" if format_suffix(str(records.output)) == ".svg" else "text")
    draw_trees(file, target_format=picture, sentence=sentence, records=records)


@command(example="npparse info english.model")
@click.argument("model", type=shared.INPUT)
@click.option("--features", is_flag=True, help="Write the model's feature templates instead, ready for editing.")
@shared.json_option
@shared.output_option
def info(model: str, features: bool, as_json: bool, output: str) -> None:
    """Describe a model."""
    from npparse.model import MODEL_FORMAT, Model
    from quintet.container import load_model
    from quintet.info import info_report

    contents = load_model(model, MODEL_FORMAT)
    write_text(Model(contents).features if features else info_report(contents, as_json), output)


_batch = batch_command("npparse", "-i big.conllu.gz -o parsed.conllu -- parse -m english.model")
main = Tool(
    "npparse",
    "Incremental non-projective dependency parsing.",
    """npparse train train.conllu -o english.model
    npparse parse -m english.model test.conllu | npparse eval test.conllu -""",
    [train, parse, evaluate, compare, stats, split, draw, info, _batch],
)
