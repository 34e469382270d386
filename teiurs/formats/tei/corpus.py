"""The ids in a <teiCorpus>, which must differ from one document to the next."""

import re

CORPUS_CLOSING = "</teiCorpus>\n"
_PREFIX = re.compile(r"d\d+\.")


def member_prefix(number: int) -> str:
    """What the writer puts before the ids of a document, counted from 1."""
    return f"d{number}."


class CorpusIds:
    """Ids that begin with their document's number are remembered by that alone, so our own corpora take no memory."""

    def __init__(self) -> None:
        self._taken: set[str] = set()
        self._documents = 0
        self._foreign = False
        """Whether some id has lacked its document's number."""

    def add(self, ids: str) -> set[str]:
        """Takes the ids of the next document, each after a NUL, and returns those that an earlier one has."""
        self._documents += 1
        prefix = member_prefix(self._documents)
        if prefix not in self._taken and not self._foreign and ids.count(f"\0{prefix}") == ids.count("\0"):
            self._taken.update([prefix] if ids else [])
            return set()
        names = ids.split("\0")[1:]
        self._foreign = True
        repeated = {name for name in names if self._is_taken(name)}
        self._taken.update(prefix if name.startswith(prefix) else name for name in names)
        return repeated

    def _is_taken(self, name: str) -> bool:
        prefix = _PREFIX.match(name)
        return name in self._taken or (prefix is not None and prefix[0] in self._taken)
