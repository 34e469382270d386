"""Makes ids and names that a format allows, and keeps them apart."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache

from quintet_ext.teiurs.id_table import IdTable

_NAME_START = "A-Za-z_À-ÖØ-öø-ÿĀ-ıĴ-ľŁ-ňŊ-žΑ-ΡΣ-ώА-я一-龥"
"""Letters that every edition of XML allows in a name."""
_NOT_IN_NAME = f"[^{_NAME_START}0-9.-]"
_ASCII_NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_.-]*")
_ASCII_NAMES = re.compile(rf"{_ASCII_NAME.pattern}+(?:\0{_ASCII_NAME.pattern}+)*+")
_NUMBER = re.compile(r"[0-9]+$")
_CACHED = 5000


def xml_name(text: str) -> str:
    """`text` itself if it is a name without a colon, else the nearest one."""
    if _ASCII_NAME.fullmatch(text):
        return text
    name = re.sub(_NOT_IN_NAME, "_", text)
    return name if name[:1].isalpha() or name[:1] == "_" else f"_{name}"


@lru_cache(8)
def _first_numbered(prefix: str) -> list[str]:
    return [f"{prefix}{number}" for number in range(1, _CACHED + 1)]


def _numbered(prefix: str, done: int, count: int) -> list[str]:
    """The documents of a corpus all count from 1, so the first names are made once."""
    if 100 < count <= _CACHED - done:
        return _first_numbered(prefix)[done : done + count]
    return [f"{prefix}{number}" for number in range(done + 1, done + count + 1)]


class Ids:
    """Hands out ids that are not yet taken. An `IdTable` is used as it is, and so gets the new ones."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self._taken: set[str] | IdTable = taken if isinstance(taken, IdTable) else set(taken)
        self._counts: Counter[str] = Counter()

    def __contains__(self, name: str) -> bool:
        return name in self._taken

    def clear(self) -> None:
        self._taken.clear()

    def are_among(self, names: IdTable) -> bool:
        return names.issuperset(self._taken if isinstance(self._taken, IdTable) else IdTable(self._taken))

    def numbered(self, prefix: str) -> str:
        count = self._counts[prefix] + 1
        while (name := f"{prefix}{count}") in self._taken:
            count += 1
        self._counts[prefix] = count
        self._taken.add(name)
        return name

    def several(self, prefix: str, count: int) -> list[str]:
        """As so many calls of `numbered`."""
        done = self._counts[prefix]
        names = _numbered(prefix, done, count)
        if not self._taken.isdisjoint(names):
            return [self.numbered(prefix) for _ in range(count)]
        self._counts[prefix] += count
        self._taken.update(names)
        return names

    def for_all(self, wanted: list[str]) -> dict[str, str]:
        """An XML name for each of the ids: as a rule the id itself."""
        if self._taken.isdisjoint(wanted) and _ASCII_NAMES.fullmatch("\0".join(wanted)):
            self._taken.update(wanted)
            return dict(zip(wanted, wanted, strict=True))
        return {name: self.like(xml_name(name)) for name in wanted}

    def like(self, wanted: str) -> str:
        if wanted in self._taken:
            return self.numbered(f"{wanted}-")
        self._taken.add(wanted)
        return wanted


def numbers(ids: Sequence[str]) -> list[str]:
    """The number that ends each id, or a count from 1 unless those all differ."""
    found = [match[0].lstrip("0") or "0" for name in ids if (match := _NUMBER.search(name))]
    return found if len(set(found)) == len(ids) else [str(number) for number in range(1, len(ids) + 1)]
