"""Example-based translation with overlapping fragments (Brown, Hutchinson, Bennett, Carbonell and Jansen 2003)."""

from typing import TYPE_CHECKING

from quintet.lazy import exports

if TYPE_CHECKING:
    from overlapmt.decoder import Decoder
    from overlapmt.drawing import draw
    from overlapmt.evaluation import compare, evaluate
    from overlapmt.matcher import Matcher
    from overlapmt.merging import merge
    from overlapmt.model import Model
    from overlapmt.options import DecodeOptions, EvalOptions, MatchOptions, TrainOptions, TuneOptions
    from overlapmt.tasks import load_lattices
    from overlapmt.training import align, train
    from overlapmt.translation import Translation
    from overlapmt.tuning import tune
    from overlapmt.weights import Weights

__all__ = [
    "DecodeOptions",
    "Decoder",
    "EvalOptions",
    "MatchOptions",
    "Matcher",
    "Model",
    "TrainOptions",
    "Translation",
    "TuneOptions",
    "Weights",
    "align",
    "compare",
    "draw",
    "evaluate",
    "load_lattices",
    "merge",
    "train",
    "tune",
]

__getattr__ = exports(
    __name__,
    {
        **dict.fromkeys(("DecodeOptions", "EvalOptions", "MatchOptions", "TrainOptions", "TuneOptions"), "options"),
        "Decoder": "decoder",
        "Matcher": "matcher",
        "Model": "model",
        "Translation": "translation",
        "Weights": "weights",
        "align": "training",
        "compare": "evaluation",
        "draw": "drawing",
        "evaluate": "evaluation",
        "load_lattices": "tasks",
        "merge": "merging",
        "train": "training",
        "tune": "tuning",
    },
)
