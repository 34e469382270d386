from collections.abc import Mapping

from quintet_ext.teiurs.id_table import IdTable

def word_elements(
    text: str,
    starts: list[int],
    ends: list[int],
    first: int,
    stop: int,
    ids: list[str],
    extras: list[str],
    forms: Mapping[str, tuple[str, str, str, str]],
) -> str:
    """The tokens from `first` to `stop`, with the text between them. `extras` are further attributes of each.

    `forms` gives for a piece of text: its start tag up to the id's value, attributes that follow from the text,
    the rest of the element, and the escaped text alone.
    """

def with_prefix(data: bytes, prefix: str, kept: IdTable) -> bytes:
    """With `prefix` before each id that is not in `kept`, also in the pointers to it."""

def with_neighbours(data: bytes, before: dict[str, str], after_end: dict[str, str]) -> bytes:
    """With some XML straight before, or after, the element that has each id."""

def next_landmark(data: bytes, start: int) -> int:
    """The offset of the next `<!`, `<?`, tag of a TEI element, or tag whose name is cut off; else the data's length."""
