"""The commands that make and describe a model."""

import gc
from typing import Any

import click

from astarparse.commands.common import files_argument, function_tags_option, head_rules_option, split_lemmas_option
from astarparse.options import (
    Dep,
    Pcfg,
    TrainOptions,
)
from quintet.cli import options as shared
from quintet.cli.frame import command
from quintet.errors import UsageError
from quintet.io.outputs import write_text


@command(example="astarparse train train.mrg --dev dev.mrg -o english.model")
@files_argument
@shared.model_output_option
@click.option(
    "--dev",
    type=shared.INPUT,
    metavar="FILE",
    show_default="none for rich, else a slice of the input",
    help="Trees to tune on.",
)
@click.option(
    "--pcfg",
    type=shared.choice(Pcfg),
    default=TrainOptions.pcfg,
    help="The syntactic half; rich scores spans, latent is a learned grammar, and the others are the paper's.",
)
@click.option("--grammars", type=int, metavar="N", show_default="4", help="Multiply N latent grammars.")
@click.option(
    "--cycles", type=int, metavar="N", show_default="2 to 5, by size", help="Split and merge latent grammars N times."
)
@click.option(
    "--dep",
    type=shared.choice(Dep),
    show_default="rich with --pcfg rich, else enhanced",
    help="The dependency half; rich scores heads with the network, and the others are the paper's.",
)
@click.option(
    "--weight",
    type=float,
    metavar="W",
    show_default="tuned; 0.6 for rich without --dev; 1 for the paper's",
    help="Of the dependency half.",
)
@click.option("--epochs", type=int, metavar="N", show_default="by size", help="The network's passes over the trees.")
@click.option("--networks", type=int, metavar="N", show_default="1 or 2, by size", help="Average N networks.")
@function_tags_option
@split_lemmas_option
@head_rules_option
@click.option("--learn-head-rules", is_flag=True, help="Learn head rules from the trees even where Collins's fit.")
@shared.on_error_option
@shared.encoding_option
@shared.seed_option
@shared.jobs_option
def train(
    files: tuple[str, ...], output: str, dev: str | None, head_rules: str | None, encoding: str | None, **settings: Any
) -> None:
    """Train a model on bracketed trees, in files or folders."""
    from astarparse.training.train import train_model

    gc.disable()  # A treebank is millions of objects without a cycle, which the collector would only keep scanning.
    options = TrainOptions(**settings)
    train_model(files or "-", dev=dev, head_rules=head_rules, encoding=encoding, options=options).save(output)


@command(example="astarparse info english.model")
@click.argument("model", type=shared.INPUT)
@click.option("--head-rules", is_flag=True, help="Print its head rules, to edit and give to train --head-rules.")
@shared.json_option
@shared.output_option
def info(model: str, head_rules: bool, as_json: bool, output: str) -> None:
    """Describe a model."""
    from astarparse.model import MODEL_FORMAT, Model
    from quintet.storage.container import load_model
    from quintet.storage.info import info_report

    if head_rules and as_json:
        raise UsageError("found both --head-rules and --json, expected one of them")
    contents = load_model(model, MODEL_FORMAT)
    write_text(Model(contents).head_rules if head_rules else info_report(contents, as_json), output)
