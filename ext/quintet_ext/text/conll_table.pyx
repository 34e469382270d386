"""Finds the cells of regular CoNLL text, and writes the text again with some columns replaced."""

cimport cython
from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.stdint cimport INT32_MAX, int32_t
from libc.string cimport memchr, memcpy
from libcpp.string cimport string
from libcpp.vector cimport vector

from quintet_ext.base.arrays cimport to_array
from quintet_ext.text.vocabulary cimport Span

from quintet_ext.text.record_ends import count_lines


cdef enum:
    AS_IT_CAME, CONLLU, CONLLX

cdef enum:
    UNSET = -1
    NO_NUMBER = -2
    MAX_DIGITS = 9


cdef inline size_t count_digits(const char* text, size_t length) noexcept nogil:
    cdef size_t count = 0
    while count < length and c'0' <= text[count] <= c'9':
        count += 1
    return count


cdef inline int32_t number(Span span) noexcept nogil:
    cdef int32_t value = 0
    cdef size_t at
    if not 0 < span.length <= MAX_DIGITS or count_digits(span.start, span.length) < span.length:
        return UNSET if is_unset(span) else NO_NUMBER
    for at in range(span.length):
        value = 10 * value + (span.start[at] - c'0')
    return value


cdef inline bint is_range_or_empty_node(Span id) noexcept nogil:
    cdef size_t mark = count_digits(id.start, id.length)
    if mark == 0 or mark + 1 >= id.length or id.start[mark] not in b"-.":
        return False
    return mark + 1 + count_digits(id.start + mark + 1, id.length - mark - 1) == id.length


cdef inline bint cut_row(const char* text, size_t start, size_t end, Row* row) noexcept nogil:
    """False unless the line has ten cells, none empty, and none but a word or lemma with a blank at its edge."""
    cdef size_t at, first, last
    cdef int column = 1
    row.cuts[0] = start
    for at in range(start, end):  # Without a branch on the text, which no processor could predict.
        row.cuts[min(column, <int>COLUMNS)] = at + 1
        column += text[at] == c'\t'
    if column != COLUMNS:
        return False
    row.cuts[<int>COLUMNS] = end + 1
    for column in range(COLUMNS):
        first, last = row.cuts[column], row.cuts[column + 1] - 2
        if last + 1 == first or (column != FORM and column != LEMMA and (text[first] == c' ' or text[last] == c' ')):
            return False
    return True


cdef inline Span next_cell(Span* cells) noexcept nogil:
    """Takes the first line off `cells`."""
    cdef size_t length = <const char*>memchr(cells.start, c'\n', cells.length) - cells.start
    cells.start, cells.length = cells.start + length + 1, cells.length - length - 1
    return Span(cells.start - length - 1, length)


cdef inline char* copy(char* out, const char* start, const char* end) noexcept nogil:
    memcpy(out, start, end - start)
    return out + (end - start)


cdef inline char* write_word(Table table, size_t word, Span* cells, int dialect, char* out) noexcept nogil:
    # The last two columns mean different things in the two dialects; only CoNLL-X has a bare number in the ninth.
    cdef bint foreign = dialect == (CONLLU if number(cell(table, word, DEPS)) >= 0 else CONLLX)
    cdef const char* copied = cell(table, word, ID).start
    cdef Span old, new
    cdef int column
    for column in range(COLUMNS):
        if cells[column].start != NULL:
            new = next_cell(&cells[column])
        elif foreign and column >= DEPS:
            new.start, new.length = b"_", 1
        else:
            continue
        old = cell(table, word, column)
        if old.start == copied + 1:
            out[0] = copied[0]
            out += 1
        else:
            out = copy(out, copied, old.start)
        out, copied = copy(out, new.start, new.start + new.length), old.start + old.length
    return copy(out, copied, table.text + table.words[word].cuts[<int>COLUMNS])


cdef char* write_sentence(Table table, size_t sentence, Span* cells, int dialect, char* out) noexcept nogil:
    """Like `write_word` and `copy`, it returns the end of what it has written."""
    cdef size_t copied = table.extents[sentence].start
    cdef char* before = out
    cdef int32_t word
    for word in range(table.firsts[sentence], table.firsts[sentence + 1]):
        if dialect != CONLLX and table.words[word].cuts[0] > copied:
            out = copy(out, table.text + copied, table.text + table.words[word].cuts[0])
        out, copied = write_word(table, word, cells, dialect, out), table.words[word].cuts[<int>COLUMNS]
    if dialect != CONLLX:
        out = copy(out, table.text + copied, table.text + table.extents[sentence].end)
    out[0] = c'\n'
    return out + (out > before)


@cython.final
cdef class Table:
    def __cinit__(self, bytes data not None):
        cdef size_t size = len(data)
        if size > <size_t>INT32_MAX or (size and not data.endswith(b"\n")):
            raise ValueError("expected whole lines, and under 2 GiB of them")
        self.data, self.text = data, data
        with nogil:
            self.stopped_at = self.scan(size)

    cdef Py_ssize_t scan(self, size_t size) except -2 nogil:
        cdef size_t start = 0, end
        cdef int32_t line = 0, first = 0
        cdef bint inside = False, has_rows = False
        cdef Row row
        cdef Span id
        cdef Extent extent
        while start < size:
            end = <const char*>memchr(self.text + start, c'\n', size - start) - self.text
            if end == start:
                inside = has_rows = False
            elif not inside:
                inside, first, extent.start = True, self.words.size(), start
                self.firsts.push_back(first)
                self.extents.push_back(extent)
            if inside:
                self.extents.back().end = end + 1
            if inside and (has_rows or self.text[start] != c'#'):
                if not cut_row(self.text, start, end, &row):
                    break
                has_rows, id.start, id.length = True, self.text + start, row.cuts[1] - start - 1
                if number(id) == <int32_t>self.words.size() - first + 1:
                    self.words.push_back(row)
                    self.lines.push_back(line)
                elif not is_range_or_empty_node(id):
                    break
            start, line = end + 1, line + 1
        self.firsts.push_back(self.words.size())
        return line if start < size else -1

    def __len__(self):
        return self.words.size()

    def offsets(self):
        return to_array(self.firsts.data(), self.firsts.size(), "int32")

    def word_lines(self):
        return to_array(self.lines.data(), self.lines.size(), "int32")

    def heads(self):
        cdef vector[int32_t] heads
        cdef size_t word
        with nogil:
            for word in range(self.words.size()):
                heads.push_back(number(cell(self, word, HEAD)))
        return to_array(heads.data(), heads.size(), "int32")

    def unset(self, int column):
        cdef vector[char] flags
        cdef size_t word
        check_column(column)
        with nogil:
            for word in range(self.words.size()):
                flags.push_back(is_unset(cell(self, word, column)))
        return to_array(flags.data(), flags.size(), "bool")

    def column(self, int column):
        cdef string out
        cdef size_t word
        check_column(column)
        with nogil:
            for word in range(self.words.size()):
                out.append(cell(self, word, column).start, cell(self, word, column).length)
                out.push_back(c'\n')
        return <bytes>out

    def write(self, dict columns not None, dialect=None):
        cdef Span cells[COLUMNS]
        cdef bytes text
        cdef int target = {None: AS_IT_CAME, "conllu": CONLLU, "conllx": CONLLX}[dialect]
        cdef size_t sentence, size = len(self.data) + self.extents.size()
        for column in range(COLUMNS):
            cells[column] = Span(NULL, 0)
        for column, text in columns.items():
            check_column(column)
            cells[<int>column], size = Span(text, len(text)), size + len(text)
            if count_lines(text) != len(self):
                raise ValueError("expected one line for each word")
        cdef bytes room = PyBytes_FromStringAndSize(NULL, size)
        cdef char* start = room
        cdef char* end = start
        with nogil:
            for sentence in range(self.extents.size()):
                end = write_sentence(self, sentence, cells, target, end)
        return start[: end - start]


cdef int check_column(int column) except -1:
    if not 0 <= column < COLUMNS:
        raise IndexError(f"there is no column {column}")
    return 0
