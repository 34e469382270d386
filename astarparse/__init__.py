"""Exact A* parsing with a factored model (Klein and Manning 2003)."""

from typing import TYPE_CHECKING

from quintet.lazy import exports

if TYPE_CHECKING:
    from astarparse.draw import draw_trees
    from astarparse.evaluate import Evaluation, evaluate_parses
    from astarparse.model import Model, load_model
    from astarparse.options import ParseOptions, TrainOptions
    from astarparse.result import Parse
    from astarparse.streams import convert_file, parse_file
    from astarparse.train import train_model
    from astarparse.treebank import read_trees
    from astarparse.trees import Tree

__all__ = [
    "Evaluation",
    "Model",
    "Parse",
    "ParseOptions",
    "TrainOptions",
    "Tree",
    "convert_file",
    "draw_trees",
    "evaluate_parses",
    "load_model",
    "parse_file",
    "read_trees",
    "train_model",
]

__getattr__ = exports(
    __name__,
    {
        "Evaluation": "evaluate",
        "Model": "model",
        "Parse": "result",
        "ParseOptions": "options",
        "TrainOptions": "options",
        "Tree": "trees",
        "convert_file": "streams",
        "draw_trees": "draw",
        "evaluate_parses": "evaluate",
        "load_model": "model",
        "parse_file": "streams",
        "read_trees": "treebank",
        "train_model": "train",
    },
)
