"""The tagger that the two parsers share. docs/tagging.md gives the method."""

from quintet.tagger.morphology import MORPHOLOGY_FORMAT, Columns, Morphology, jackknife
from quintet.tagger.single import TAGGER_FORMAT, Tagger
from quintet.tagger.train import TaggerOptions

__all__ = ["MORPHOLOGY_FORMAT", "TAGGER_FORMAT", "Columns", "Morphology", "Tagger", "TaggerOptions", "jackknife"]
