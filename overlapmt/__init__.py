"""Example-based translation with overlapping fragments (Brown, Hutchinson, Bennett, Carbonell and Jansen 2003)."""

from quintet.lazy import exports, listing

TYPE_CHECKING = False  # Importing `typing` would come before `quintet` has made Ctrl-C quiet.
if TYPE_CHECKING:
    from overlapmt.decoding.decoder import Decoder
    from overlapmt.decoding.draw import draw_translation
    from overlapmt.decoding.language_model import LanguageModel
    from overlapmt.decoding.translation import Step, Translation
    from overlapmt.decoding.weights import Weights, load_weights
    from overlapmt.evaluation.evaluate import (
        Comparison,
        Difference,
        Evaluation,
        Score,
        compare_translations,
        evaluate_translations,
    )
    from overlapmt.model import Model, load_model
    from overlapmt.options import DecodeOptions, EvalOptions, MatchOptions, TrainOptions, TuneOptions
    from overlapmt.training.add import add_pairs
    from overlapmt.training.align import align_file
    from overlapmt.training.train import train_model
    from overlapmt.training.tune import Tuning, tune_weights
    from overlapmt.translating.matcher import Matcher
    from overlapmt.translating.merge import merge_lattices
    from overlapmt.translating.streams import (
        decode_file,
        draw_file,
        load_lattices,
        match_file,
        tokenize_file,
        translate_file,
    )
    from quintet.formats.lattice import Fragment, Lattice

__all__ = [
    "Comparison",
    "DecodeOptions",
    "Decoder",
    "Difference",
    "EvalOptions",
    "Evaluation",
    "Fragment",
    "LanguageModel",
    "Lattice",
    "MatchOptions",
    "Matcher",
    "Model",
    "Score",
    "Step",
    "TrainOptions",
    "Translation",
    "TuneOptions",
    "Tuning",
    "Weights",
    "add_pairs",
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
__dir__ = listing(__name__)
__getattr__ = exports(
    __name__,
    {
        "Difference": "evaluation.evaluate",
        "Score": "evaluation.evaluate",
        "Tuning": "training.tune",
        "Evaluation": "evaluation.evaluate",
        "Comparison": "evaluation.evaluate",
        "Fragment": "decoding.translation",
        "LanguageModel": "decoding.language_model",
        "Lattice": "decoding.translation",
        "Step": "decoding.translation",
        "DecodeOptions": "options",
        "Decoder": "decoding.decoder",
        "EvalOptions": "options",
        "MatchOptions": "options",
        "Matcher": "translating.matcher",
        "Model": "model",
        "TrainOptions": "options",
        "Translation": "decoding.translation",
        "TuneOptions": "options",
        "Weights": "decoding.weights",
        "add_pairs": "training.add",
        "align_file": "training.align",
        "compare_translations": "evaluation.evaluate",
        "decode_file": "translating.streams",
        "draw_file": "translating.streams",
        "draw_translation": "decoding.draw",
        "evaluate_translations": "evaluation.evaluate",
        "load_lattices": "translating.streams",
        "load_model": "model",
        "load_weights": "decoding.weights",
        "match_file": "translating.streams",
        "merge_lattices": "translating.merge",
        "tokenize_file": "translating.streams",
        "train_model": "training.train",
        "translate_file": "translating.streams",
        "tune_weights": "training.tune",
    },
)
