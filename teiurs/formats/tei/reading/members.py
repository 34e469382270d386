"""Parses a <teiCorpus> one <TEI> member at a time, and passes over the members that other processes read.

The members are found by their tags, without parsing. The parser gets all that stands between them, and in place of a
member that is passed over, its line ends. So namespaces, entities and line numbers are those of the whole file.
"""

import re
import weakref
from collections.abc import Iterator

from quintet.formats.safexml import Element, iter_xml
from quintet_ext.teiurs.tei_strings import next_landmark
from teiurs.formats.common.sources import Input

_QUOTED = rb""""[^"]*+"|'[^']*+'"""
_LANDMARK = re.compile(
    rb"""(?s)<!--.*?-->|<\?.*?\?>|<!\[CDATA\[.*?]]>|<![A-Z](?:[^"'>[]|%b)*+[>[]|(<[^!?](?:[^"'>]|%b)*+>)"""
    % (_QUOTED, _QUOTED)
)
"""What may hide a tag (a comment, an instruction, CDATA, a declaration), or else a tag."""
_MAX_LANDMARK = 16 << 20
"""More than the parser accepts."""


class Members:
    def __init__(self, source: Input) -> None:
        self._source, self._passed = source, 0
        self._released: list[Element] = []

    def __iter__(self) -> Iterator[tuple[int, Element]]:
        """Each with the number of those before it in the file."""
        source = self._source
        roots = iter_xml(source.stream.chunks(), source.name, ["TEI"], source.options.encoding, self._own, forget=False)
        for count, root in enumerate(roots):
            while self._released:  # Till now only emptied, since the parser adds text behind the latest member.
                if (parent := (done := self._released.pop()).getparent()) is not None:
                    parent.remove(done)
            for inner in root.findall("{*}TEI"):  # They have been read as documents of their own.
                root.remove(inner)
            yield count + self._passed, root
            for done in self._released:
                del done[:]

    def release(self, root: Element, user: object | None) -> None:
        """The member stays in the corpus, whose header and namespaces it needs, as long as `user` lives."""
        if user is None:
            self._released.append(root)
        else:
            weakref.finalize(user, self._released.append, root)

    def _own(self, chunks: Iterator[bytes]) -> Iterator[bytes]:
        depth, position, is_wanted = 0, 0, True
        for piece, opens, closes in _pieces(chunks):
            if opens and not depth:
                is_wanted = self._source.options.turns.takes(position)
            self._passed += opens and not is_wanted
            yield piece if is_wanted else b"\n" * piece.count(b"\n")
            depth, position = depth + opens - closes, position + len(piece)
            is_wanted |= not depth


def _pieces(chunks: Iterator[bytes]) -> Iterator[tuple[bytes, bool, bool]]:
    """The XML, cut around the tags of <TEI>. Each piece says whether it is a start tag, and whether an end tag."""
    data = b""
    for chunk in chunks:
        data += chunk
        done = at = 0
        while match := _LANDMARK.match(data, at := next_landmark(data, at)):
            at = match.end()
            if tag := match[1]:
                yield data[done : match.start()], False, False
                yield tag, not tag.startswith(b"</"), tag.startswith(b"</") or tag.endswith(b"/>")
                done = at
        yield data[done:at], False, False
        if len(data := data[at:]) > _MAX_LANDMARK:
            break
    yield data, False, False
    yield from ((chunk, False, False) for chunk in chunks)
