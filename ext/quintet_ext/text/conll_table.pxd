cimport cython
from libc.stdint cimport int32_t, uint32_t
from libcpp.vector cimport vector

from quintet_ext.text.vocabulary cimport Span


cdef enum:
    ID, FORM, LEMMA, UPOS, XPOS, FEATS, HEAD, DEPREL, DEPS, MISC, COLUMNS


cdef struct Row:
    uint32_t cuts[COLUMNS + 1]  # Column c runs from cuts[c] to the tab or line end before cuts[c + 1].


cdef struct Extent:
    uint32_t start  # The bytes of a sentence, from its first line to the end of its last.
    uint32_t end


@cython.final
cdef class Table:
    cdef readonly bytes data
    cdef readonly Py_ssize_t stopped_at
    cdef const char* text          # The bytes of `data`.
    cdef vector[Row] words         # Without range lines and empty nodes.
    cdef vector[int32_t] lines     # The line of each word, from 0.
    cdef vector[int32_t] firsts    # The first word of each sentence, and then the number of words.
    cdef vector[Extent] extents    # One for each sentence. Comments alone make a sentence of no words.

    cdef Py_ssize_t scan(self, size_t size) except -2 nogil


cdef inline Span cell(Table table, size_t word, int column) noexcept nogil:
    cdef Span span
    span.start = table.text + table.words[word].cuts[column]
    span.length = table.words[word].cuts[column + 1] - table.words[word].cuts[column] - 1
    return span


cdef inline bint is_unset(Span span) noexcept nogil:
    return span.length == 1 and span.start[0] == c'_'
