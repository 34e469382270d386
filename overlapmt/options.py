"""The options of each job, with their defaults. This module imports nothing heavy, so that `--help` can use it."""

from collections.abc import Collection
from dataclasses import dataclass

from quintet.errors import UsageError

CORPUS_FORMATS = ("tokens", "text", "tsv", "pairs", "tmx")
SYMMETRIZATIONS = (
    "grow-diag-final-and",
    "grow-diag-final",
    "grow-diag",
    "intersection",
    "union",
    "forward",
    "reverse",
)
MODEL_ENGINES = ("example", "dictionary")
DEFAULT_BEAMS = {"loglinear": 100, "paper": 10}
SCORINGS = tuple(DEFAULT_BEAMS)
METRICS = ("bleu", "nist")
PICTURES = ("text", "svg")
TOKENIZATIONS = ("auto", "none", "13a", "intl", "char", "zh")
MAX_LENGTH = 5000
MAX_REORDERING = 31
MAX_N_BEST = 100_000


def require_choice(name: str, value: str | None, choices: Collection[str | None]) -> None:
    if value not in choices:
        raise UsageError(f"found the {name} {value!r}, expected one of {', '.join(filter(None, choices))}")


def require_range(options: object, **ranges: tuple[float, float]) -> None:
    for name, (least, most) in ranges.items():
        value = getattr(options, name)
        if value is not None and not least <= value <= most:
            raise UsageError(f"found {name} = {value}, expected a number from {least} to {most}")


@dataclass(frozen=True, kw_only=True)
class TrainOptions:
    """For aligning and for training."""

    format: str | None = None
    """One of CORPUS_FORMATS; None detects it, and takes all but TMX to be tokenised."""
    source_lang: str | None = None
    target_lang: str | None = None
    encoding: str | None = None
    max_length: int = 300
    symmetrize: str = "grow-diag-final-and"
    jobs: int = 1

    def __post_init__(self) -> None:
        require_choice("format", self.format, (None, *CORPUS_FORMATS))
        require_choice("symmetrization", self.symmetrize, SYMMETRIZATIONS)
        require_range(self, max_length=(1, MAX_LENGTH))


@dataclass(frozen=True, kw_only=True)
class MatchOptions:
    """The first four are the parameters of the paper's section 4.4."""

    max_duplicates: int = 400
    max_align: int = 200
    max_alternatives: int = 12
    thresh: float = 0.1
    max_phrase: int = 12
    """A longer match is given only where no example continues it on either side."""
    engines: tuple[str, ...] = MODEL_ENGINES
    copy_numbers: bool = True

    def __post_init__(self) -> None:
        counts = dict.fromkeys(("max_duplicates", "max_align", "max_alternatives", "max_phrase"), (1, 1_000_000))
        require_range(self, thresh=(0, 1), **counts)
        for engine in self.engines:
            require_choice("engine", engine, MODEL_ENGINES)


@dataclass(frozen=True, kw_only=True)
class DecodeOptions:
    scoring: str = "loglinear"
    beam: int | None = None
    """None is the scoring's default, and 0 sets no limit."""
    max_source_overlap: int = 6
    max_overlap_difference: int | None = None
    min_overlap_ratio: float | None = None
    """The ratio is 0.5 where neither limit is given."""
    recombine: bool = True
    max_reordering: int = 10
    """How far a fragment may end beyond the first untranslated word. The paper's scoring never reorders."""

    def __post_init__(self) -> None:
        require_choice("scoring", self.scoring, SCORINGS)
        counts = dict.fromkeys(("beam", "max_source_overlap", "max_overlap_difference"), (0, 1_000_000))
        require_range(self, min_overlap_ratio=(0, 1), max_reordering=(0, MAX_REORDERING), **counts)


@dataclass(frozen=True, kw_only=True)
class TuneOptions:
    metric: str = "bleu"
    iterations: int = 3
    n_best: int = 100
    engine: bool = True
    """Whether to fit the example engine's parameters too."""
    encoding: str | None = None
    jobs: int = 1

    def __post_init__(self) -> None:
        require_choice("metric", self.metric, METRICS)
        require_range(self, iterations=(1, 1000), n_best=(1, MAX_N_BEST))


@dataclass(frozen=True, kw_only=True)
class EvalOptions:
    tokenize: str = "auto"
    """One of sacrebleu's; `auto` is `none` for references that look tokenised, and otherwise `13a`."""
    lowercase: bool = False
    blocks: int = 10
    encoding: str | None = None

    def __post_init__(self) -> None:
        require_choice("tokenization", self.tokenize, TOKENIZATIONS)
        require_range(self, blocks=(1, 1_000_000))
