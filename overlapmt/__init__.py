"""Example-based translation with overlapping fragments (Brown, Hutchinson, Bennett, Carbonell and Jansen 2003)."""

from typing import TYPE_CHECKING

from quintet.lazy import exports

if TYPE_CHECKING:
    from overlapmt.align import align_file
    from overlapmt.decoder import Decoder
    from overlapmt.draw import draw_translation
    from overlapmt.evaluate import compare_translations, evaluate_translations
    from overlapmt.matcher import Matcher
    from overlapmt.merge import merge_lattices
    from overlapmt.model import Model, load_model
    from overlapmt.options import DecodeOptions, EvalOptions, MatchOptions, TrainOptions, TuneOptions
    from overlapmt.streams import decode_file, draw_file, load_lattices, match_file, tokenize_file, translate_file
    from overlapmt.train import train_model
    from overlapmt.translation import Translation
    from overlapmt.tune import tune_weights
    from overlapmt.weights import Weights, load_weights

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
    "align_file",
    "compare_translations",
    "decode_file",
    "draw_file",
    "draw_translation",
    "evaluate_translations",
    "load_lattices",
    "load_model",
    "load_weights",
    "match_file",
    "merge_lattices",
    "tokenize_file",
    "train_model",
    "translate_file",
    "tune_weights",
]
__getattr__ = exports(
    __name__,
    {
        "DecodeOptions": "options",
        "Decoder": "decoder",
        "EvalOptions": "options",
        "MatchOptions": "options",
        "Matcher": "matcher",
        "Model": "model",
        "TrainOptions": "options",
        "Translation": "translation",
        "TuneOptions": "options",
        "Weights": "weights",
        "align_file": "align",
        "compare_translations": "evaluate",
        "decode_file": "streams",
        "draw_file": "streams",
        "draw_translation": "draw",
        "evaluate_translations": "evaluate",
        "load_lattices": "streams",
        "load_model": "model",
        "load_weights": "weights",
        "match_file": "streams",
        "merge_lattices": "merge",
        "tokenize_file": "streams",
        "train_model": "train",
        "translate_file": "streams",
        "tune_weights": "tune",
    },
)
