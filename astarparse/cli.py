"""The astarparse command."""

import gc
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import click

from astarparse.options import (
    Dep,
    InputFormat,
    Mode,
    OutputFormat,
    ParseOptions,
    Pcfg,
    Picture,
    Search,
    TrainOptions,
    TreeFormat,
)
from quintet import options as shared
from quintet.batch.command import batch_command
from quintet.cli import Tool, command
from quintet.outputs import format_suffix, write_text
from quintet.records import RecordOptions

if TYPE_CHECKING:
    from quintet.framing import Framing
    from quintet.inputs import Source

_files_argument = click.argument("files", type=shared.INPUT, nargs=-1, metavar="[TREEBANK]...")
_head_rules_option = click.option(
    "--head-rules", type=shared.INPUT, metavar="FILE", show_default="Collins's", help="A table of head rules."
)


@command(example="astarparse train train.mrg --dev dev.mrg -o english.model")
@_files_argument
@shared.model_output_option
@click.option("--dev", type=shared.INPUT, metavar="FILE", show_default="a slice of the input", help="Trees to tune on.")
@click.option(
    "--pcfg",
    type=shared.choice(Pcfg),
    default=TrainOptions.pcfg,
    help="The syntactic half; latent is learned and the most accurate, basic and enhanced are the paper's.",
)
@click.option("--grammars", type=int, metavar="N", show_default="4", help="Multiply N latent grammars.")
@click.option(
    "--cycles", type=int, metavar="N", show_default="2 to 5, by size", help="Split and merge latent grammars N times."
)
@click.option(
    "--dep",
    type=shared.choice(Dep),
    show_default="rich with --pcfg rich, else enhanced",
    help="The dependency half; rich adds a network to enhanced, and the others are the paper's.",
)
@click.option(
    "--weight", type=float, metavar="W", show_default="tuned; 1 for the paper's", help="Of the dependency half."
)
@_head_rules_option
@shared.encoding_option
@shared.seed_option
@shared.jobs_option
def train(
    files: tuple[str, ...], output: str, dev: str | None, head_rules: str | None, encoding: str | None, **settings: Any
) -> None:
    """Train a model on bracketed trees, in files or folders."""
    from astarparse.train import train_model

    gc.disable()  # A treebank is millions of objects without a cycle, which the collector would only keep scanning.
    options = TrainOptions(**settings)
    train_model(files or "-", dev=dev, head_rules=head_rules, encoding=encoding, options=options).save(output)


def _sentence_framing(params: Mapping[str, Any], source: "Source") -> "Framing":
    from astarparse.sentences import FRAMINGS, detect_format

    return FRAMINGS[params["source_format"] or detect_format(source)]


@command(example="astarparse parse -m english.model sentences.txt > parsed.mrg", framing=_sentence_framing)
@shared.input_argument
@shared.model_option
@click.option(
    "--from",
    "source_format",
    type=shared.choice(InputFormat),
    show_default="tokens, or ptb for trees",
    help="A sentence a line, as words or as word/TAG; running text; or the words of trees.",
)
@click.option("--to", "target_format", type=shared.choice(OutputFormat), default="ptb", help="The output format.")
@click.option("--mode", type=shared.choice(Mode), default=ParseOptions.mode, help="Both halves of the model, or one.")
@click.option("--k-best", default=ParseOptions.k_best, metavar="N", help="Give the N best trees.")
@click.option("--brackets", is_flag=True, help="Keep the input's spans: ( marked words ), or those of its trees.")
@click.option(
    "--threshold", type=float, metavar="DELTA", help="Block what the PCFG scores DELTA below its best. Not exact."
)
@click.option("--weight", type=float, metavar="W", show_default="the model's", help="Of the dependency half.")
@click.option(
    "--search", type=shared.choice(Search), default=ParseOptions.search, help="All give the same score; astar is fast."
)
@click.option(
    "--max-items", default=ParseOptions.max_items, metavar="N", help="Give up exactness after N agenda items."
)
@click.option("--max-length", default=ParseOptions.max_length, metavar="N", help="Parse longer sentences in parts.")
@click.option("--memory", type=shared.SIZE, default="1G", metavar="SIZE", help="For each thread's charts.")
@shared.record_options
def parse(
    file: str,
    model: str,
    source_format: InputFormat | None,
    target_format: OutputFormat,
    brackets: bool,
    records: RecordOptions,
    **settings: Any,
) -> None:
    """Find each sentence's best tree.

    A sentence that meets a limit, or has no parse, gets the best tree available and a warning.
    """
    from astarparse.model import load_model
    from astarparse.streams import parse_file

    options = ParseOptions(**settings)
    parse_file(
        load_model(model),
        file,
        source_format=source_format,
        target_format=target_format,
        brackets=brackets,
        options=options,
        records=records,
    )


@command("eval", example="astarparse parse -m english.model gold.mrg | astarparse eval gold.mrg -")
@click.argument("gold", type=shared.INPUT)
@click.argument("system", type=shared.INPUT)
@click.option("--max-length", type=click.IntRange(1), metavar="N", help="Score only sentences of at most N words.")
@_head_rules_option
@shared.json_option
@shared.encoding_option
@shared.output_option
def evaluate(gold: str, system: str, as_json: bool, output: str, **settings: Any) -> None:
    """Score trees, or CoNLL dependencies, against gold trees by the rules of EVALB."""
    from astarparse.evaluate import evaluate_parses
    from quintet.report import to_json

    evaluation = evaluate_parses(gold, system, **settings)
    write_text(to_json(evaluation.as_dict()) if as_json else str(evaluation), output)


def _tree_framing(_params: Mapping[str, Any], _source: "Source") -> "Framing":
    from astarparse.treebank import TREES

    return TREES


@command(example="astarparse convert treebank.mrg --to conllx | npparse train -o dep.model", framing=_tree_framing)
@_files_argument
@click.option(
    "--to", "target_format", type=shared.choice(TreeFormat), default="ptb", help="tokens and words are the same."
)
@click.option("--min-length", type=click.IntRange(0), default=0, metavar="N", help="Leave out shorter sentences.")
@click.option("--max-length", type=click.IntRange(0), metavar="N", help="Leave out longer sentences.")
@_head_rules_option
@shared.record_options
def convert(files: tuple[str, ...], **settings: Any) -> None:
    """Turn trees into normalised trees, words, tagged words or dependencies."""
    from astarparse.streams import convert_file

    convert_file(files or "-", **settings)


@command(example="astarparse draw parsed.mrg --sentence 3 -o tree.svg", framing=_tree_framing)
@_files_argument
@click.option(
    "--to", type=shared.choice(Picture), show_default="text, or svg for -o FILE.svg", help="The kind of picture."
)
@click.option("--sentence", type=int, metavar="N", help="Draw only the Nth sentence.")
@shared.record_options
def draw(files: tuple[str, ...], to: Picture | None, sentence: int | None, records: RecordOptions) -> None:
    """Draw trees in the terminal or as SVG."""
    from astarparse.draw import draw_trees

    picture = to or ("svg" if format_suffix(str(records.output)) == ".svg" else "text")
    draw_trees(files or "-", target_format=picture, sentence=sentence, records=records)


@command(example="astarparse info english.model")
@click.argument("model", type=shared.INPUT)
@shared.json_option
@shared.output_option
def info(model: str, as_json: bool, output: str) -> None:
    """Describe a model."""
    from astarparse.model import MODEL_FORMAT
    from quintet.container import load_model
    from quintet.info import info_report

    write_text(info_report(load_model(model, MODEL_FORMAT), as_json), output)


main = Tool(
    "astarparse",
    "Phrase-structure parsing by exact A* search with a factored model.",
    """
    astarparse train train.mrg -o english.model
    astarparse parse -m english.model sentences.txt | astarparse eval gold.mrg -
    """,
    [
        train,
        parse,
        evaluate,
        convert,
        draw,
        info,
        batch_command("astarparse", "-i big.txt.gz -o big.mrg -- parse -m M"),
    ],
)
