from collections.abc import Iterable, Sequence

COLUMN_NAMES: tuple[str, ...]
CLASSIFIER_NAMES: tuple[str, ...]
"""Those of them that the word classifier gives."""

class LineError(ValueError): ...

class FragmentTable:
    """The fragments of one sentence, in sections: each from one engine, with one set of columns."""

    engines: list[str]

    def __init__(self, source: Iterable[str]) -> None: ...
    def __len__(self) -> int: ...
    def begin(self, engine: str, columns: Sequence[str]) -> None:
        """Starts a section. Raises ValueError for an unknown column."""

    def add(self, start: int, end: int, target: Sequence[str], quality: float, values: Sequence[float]) -> None:
        """Adds a fragment to the current section, with its numbers rounded as `write` would round them."""

    def read(self, data: bytes, offset: int) -> int:
        """Reads fragment lines, and returns the offset of the first other line. Raises LineError."""

    def write(self) -> bytes:
        """The engine lines and the fragment lines."""

    def fragment(self, index: int) -> tuple[int, int, tuple[str, ...], str, float, int]:
        """Start, end, target words, engine, quality score and example number."""

    def target_lines(self) -> bytes: ...
