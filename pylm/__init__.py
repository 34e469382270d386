"""N-gram language models with hierarchical Pitman-Yor smoothing, and the classic methods beside it."""

from typing import TYPE_CHECKING

from quintet.lazy import exports

if TYPE_CHECKING:
    from pylm.check import Soundness, check_model
    from pylm.count import count_file
    from pylm.count_files import merge_counts
    from pylm.evaluate import Evaluation, evaluate_model
    from pylm.extend import extend_model
    from pylm.mix import mix_models
    from pylm.model import Model, load_model
    from pylm.options import SampleOptions, TrainOptions
    from pylm.prune import prune_model
    from pylm.query import predict_file, sample_sentences, score_file
    from pylm.train import train_file, train_model

__all__ = [
    "Evaluation",
    "Model",
    "SampleOptions",
    "Soundness",
    "TrainOptions",
    "check_model",
    "count_file",
    "evaluate_model",
    "extend_model",
    "load_model",
    "merge_counts",
    "mix_models",
    "predict_file",
    "prune_model",
    "sample_sentences",
    "score_file",
    "train_file",
    "train_model",
]
__getattr__ = exports(
    __name__,
    {
        "Evaluation": "evaluate",
        "Model": "model",
        "SampleOptions": "options",
        "Soundness": "check",
        "TrainOptions": "options",
        "check_model": "check",
        "count_file": "count",
        "evaluate_model": "evaluate",
        "extend_model": "extend",
        "load_model": "model",
        "merge_counts": "count_files",
        "mix_models": "mix",
        "predict_file": "query",
        "prune_model": "prune",
        "sample_sentences": "query",
        "score_file": "query",
        "train_file": "train",
        "train_model": "train",
    },
)
