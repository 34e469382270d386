"""The tokeniser that the tools share. docs/tagging.md gives the method."""

from typing import TYPE_CHECKING

from quintet.lazy import exports
from quintet.tokenizer.conventions import GoldToken
from quintet.tokenizer.detokenizer import detokenize
from quintet.tokenizer.model import Tokenizer
from quintet.tokenizer.sites import Token

if TYPE_CHECKING:
    from quintet.tokenizer.storage import TOKENIZER_FORMAT

__all__ = ["TOKENIZER_FORMAT", "GoldToken", "Token", "Tokenizer", "detokenize"]
# Only storage needs NumPy.
__getattr__ = exports(__name__, {"TOKENIZER_FORMAT": "storage"})
