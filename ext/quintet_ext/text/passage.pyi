from collections.abc import Callable, Iterable
from typing import NamedTuple, Self, final

import numpy as np
from numpy.typing import NDArray

class Place(NamedTuple):
    """Where a sentence stands."""

    line: int
    record: int
    """Its line, or in running text its paragraph, from 1."""
    number: int
    """In its record, from 1."""
    ends_paragraph: bool
    overlong: bool
    """Whether it was cut off at the limit on length."""

@final
class Passage:
    """Whole sentences of a text. Its length is their number."""

    data: bytes
    start: int
    """The characters of the text that come before `data`."""
    line: int
    """The line on which `data` begins, from 1."""
    opens_text: bool
    """Whether its first token is the first of the file."""
    words: dict[int, tuple[str, ...]]
    """The words of each multiword token, by its index."""

    def __new__(cls, data: bytes, start: int = 0, line: int = 1) -> Self: ...
    def __len__(self) -> int: ...
    @property
    def has_tokens(self) -> bool: ...
    @property
    def has_overlong(self) -> bool: ...
    def append(
        self,
        tokens: Iterable[tuple[int, int, int, tuple[str, ...]]],
        record: int,
        number: int,
        space: int,
        overlong: bool,
    ) -> None:
        """Adds a sentence. A token is its bytes' start and end, the space before it, and its words."""

    def spell(self, spelling: Callable[[bytes, int], tuple[str, ...]]) -> None:
        """Fills `words`, by a function of each multiword token's form and the number of its analysis."""

    def places(self) -> list[Place]: ...
    def offsets(self) -> NDArray[np.int32]:
        """The first token of each sentence, and then the number of tokens."""

    def first_bytes(self) -> NDArray[np.int64]:
        """Where in `data` each sentence begins. An empty one begins with the next token."""

    def text(self) -> bytes:
        """A line for each sentence, with a blank between its tokens."""

    def sentences(self) -> list[list[tuple[str, int, int, tuple[str, ...]]]]:
        """Each token's form, its start and end in the characters of the whole text, and its words if it has several."""
