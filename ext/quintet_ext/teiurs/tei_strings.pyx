"""The loops that run once for each word, id or tag of serialised XML.

`word_elements` marks up a stretch of tokens. `with_prefix` renames ids in two scans of well-formed XML whose attribute
values stand in double quotes: the first collects the xml:id values, and the second copies the bytes, with the prefix
before each such id and before each name in a local pointer (`#w1`, `#range(a1,a2)`) that is one of them.
`with_neighbours` makes one such scan, with a stack of what must follow each open element. `next_landmark` serves the
reader: it hops from one `<` to the next, to find the members of a corpus without parsing them.
"""

from libc.string cimport memchr, strchr, strncmp, strstr
from libcpp.pair cimport pair
from libcpp.string cimport string
from libcpp.unordered_set cimport unordered_set
from libcpp.vector cimport vector

ctypedef pair[size_t, size_t] Range  # Start and end in the XML's bytes.


def word_elements(str text, list starts, list ends, Py_ssize_t first, Py_ssize_t stop, list ids, list extras, forms):
    cdef list parts = []
    cdef Py_ssize_t index, start, end, following
    cdef tuple form
    if not 0 <= first <= stop <= min(len(starts), len(ends), len(ids), len(extras)):
        raise IndexError(stop)
    for index in range(first, stop):
        start, end = starts[index], ends[index]
        following = starts[index + 1] if index + 1 < len(starts) else -1
        form = forms[text[start:end]]
        parts.append(form[0])
        parts.append(ids[index])
        parts.append('" join="right"' if following == end else '"')
        parts.append(form[1])
        parts.append(extras[index])
        parts.append(form[2])
        if index + 1 < stop and following > end:
            parts.append(" " if following == end + 1 and text[end] == " " else forms[text[end:following]][3])
    return "".join(parts)


cdef const char* after(const char* text, const char* mark) except NULL:
    cdef const char* found = strstr(text, mark)
    if not found:
        raise ValueError("the XML is cut short")
    return found + 1


cdef int scan(const char* xml, vector[Range]& ids, vector[Range]& names) except -1:
    """Finds the ids, and in `names` both those and the names in pointers, in order."""
    cdef const char* at = strchr(xml, c'<')
    cdef const char* end
    while at:
        if at[1] == c'!' or at[1] == c'?':
            at = after(at, "?>" if at[1] == c'?' else "-->" if at[2] == c'-' else "]]>")
        while at[0] and at[0] != c'>':
            if at[0] == c'"':
                end = after(at + 1, '"') - 1
                if at - xml >= 8 and strncmp(at - 8, " xml:id=", 8) == 0:
                    ids.push_back(Range(at + 1 - xml, end - xml))
                    names.push_back(ids.back())
                elif memchr(at, c'#', end - at):
                    scan_pointers(xml, at + 1 - xml, end - xml, names)
                at = end
            at += 1
        at = strchr(at, c'<')
    return 0


cdef int scan_pointers(const char* xml, size_t at, size_t end, vector[Range]& names) except -1:
    cdef bint local = False, in_brackets = False
    cdef size_t start
    while at < end:
        start = at
        while at < end and xml[at] not in b" #(),":
            at += 1
        if local and at > start and xml[at] != c'(':
            names.push_back(Range(start, at))
        if xml[at] == c'(' or xml[at] == c')':
            in_brackets = xml[at] == c'('
        elif xml[at] == c'#' and not in_brackets:
            local = xml[at - 1] == c' ' or xml[at - 1] == c'"'
        elif xml[at] == c' ' and not in_brackets:
            local = False
        at += 1
    return 0


def with_prefix(bytes data not None, str prefix not None, kept):
    cdef bytes start = prefix.encode()
    cdef const char* text = data
    cdef vector[Range] ids, names
    cdef unordered_set[string] renamed
    cdef Range name
    cdef bint keeps_any = bool(kept)
    scan(text, ids, names)
    for name in ids:
        if not keeps_any or text[name.first:name.second].decode() not in kept:
            renamed.insert(string(text + name.first, name.second - name.first))
    if renamed.empty():
        return data
    cdef string result
    cdef size_t done = 0
    for name in names:
        if renamed.count(string(text + name.first, name.second - name.first)):
            result.append(text + done, name.first - done).append(<const char*>start)
            done = name.first
    result.append(text + done, len(data) - done)
    return result


def with_neighbours(bytes data not None, dict before not None, dict after_end not None):
    cdef const char* done = data
    cdef const char* at = strchr(done, c'<')
    cdef const char* start
    cdef const char* end
    cdef string result
    cdef list waiting = []
    result.reserve(len(data) + sum(map(len, before.values())) + sum(map(len, after_end.values())))
    while at:
        start, name = at, None
        if at[1] == c'!' or at[1] == c'?':
            at = strchr(after(at, "?>" if at[1] == c'?' else "-->" if at[2] == c'-' else "]]>"), c'<')
            continue
        while at[0] and at[0] != c'>':
            if at[0] == c'"':
                end = after(at + 1, '"') - 1
                if at - start >= 8 and strncmp(at - 8, " xml:id=", 8) == 0:
                    name = at[1:end - at].decode("utf-8")
                at = end
            at += 1
        if start[1] != c'/':
            waiting.append(after_end.get(name))
            if name in before:
                result.append(done, start - done).append(<string>(<str>before[name]).encode())
                done = start
        if at[0] and (start[1] == c'/' or (at - 1)[0] == c'/') and (following := waiting.pop()) is not None:
            result.append(done, at + 1 - done).append(<string>(<str>following).encode())
            done = at + 1
        at = strchr(at, c'<')
    result.append(done)
    return result


def next_landmark(bytes data not None, Py_ssize_t start):
    cdef const char* text = data
    cdef const char* end = text + len(data)
    cdef const char* at = text + min(max(start, 0), len(data))
    cdef const char* tag
    while True:
        tag = <const char*>memchr(at, c'<', end - at)
        if not tag or tag[1] == c'!' or tag[1] == c'?':
            return tag - text if tag else len(data)
        at = tag + 1 + (tag[1] == c'/')
        while <unsigned char>at[0] > c' ' and at[0] != c'>' and at[0] != c'/':
            at += 1
        if at == end or (at - tag > 3 and strncmp(at - 3, "TEI", 3) == 0 and (at - 4)[0] in b"</:"):
            return tag - text
