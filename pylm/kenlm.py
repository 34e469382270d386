"""KenLM's Python interface on pylm's models: `import pylm.kenlm as kenlm` runs a program that was written for it."""

import os
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

from quintet.errors import DataError
from quintet.formats.arpa import load_language_model
from quintet.formats.backoff import BackoffModel
from quintet_ext.pylm.single_queries import FullScoreReturn, Queries, State

__all__ = ["ARPALoadComplain", "Config", "FullScoreReturn", "LanguageModel", "LoadMethod", "Model", "State"]


class LoadMethod(IntEnum):
    """KenLM's ways to load a binary model. `READ` and `PARALLEL_READ` copy it into memory, and the others map it."""

    LAZY = 0
    POPULATE_OR_LAZY = 1
    POPULATE_OR_READ = 2
    READ = 3
    PARALLEL_READ = 4


class ARPALoadComplain(IntEnum):
    """When KenLM remarks that a binary model would load faster. Here loading is always silent."""

    ALL = 0
    EXPENSIVE = 1
    NONE = 2


@dataclass
class Config:
    """KenLM's settings for loading. Only `load_method` has an effect."""

    load_method: int = LoadMethod.POPULATE_OR_READ
    show_progress: bool = True
    arpa_complain: int = ARPALoadComplain.ALL


class Model(Queries):
    """An ARPA file, or a binary or compact pylm model. It takes tokenised text, whatever tokeniser the file remembers.

    As in KenLM, a file that cannot be read raises OSError, and a model is pickled as its path, here with a checksum.
    Once a mapped file has been overwritten in place, every score raises DataError.
    """

    def __init__(self, path: str | bytes | os.PathLike[str], config: Config | None = None) -> None:
        self.path = os.path.abspath(os.fsencode(path))
        """The file's absolute path, as bytes."""
        mapped = config is None or config.load_method not in (LoadMethod.READ, LoadMethod.PARALLEL_READ)
        try:
            self._model = load_language_model(os.fsdecode(self.path), mapped=mapped)
        except DataError as error:
            raise OSError(f"Cannot read model '{os.fsdecode(path)}' ({error})") from error
        super().__init__(self._model)

    def __reduce__(self) -> tuple[Any, ...]:
        return _blank, (type(self),), (self.path, self._model)

    def __setstate__(self, state: tuple[bytes, BackoffModel]) -> None:
        self.path, self._model = state
        super().__init__(self._model)

    def __repr__(self) -> str:
        return f"<Model from {os.path.basename(self.path)!r}>"


def _blank(kind: type[Model]) -> Model:
    return kind.__new__(kind)


class LanguageModel(Model):
    """KenLM's older name for `Model`."""
