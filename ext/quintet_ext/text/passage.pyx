"""Whole sentences of a text: its bytes, an array of tokens that point into them, and the end of each sentence."""

from collections import namedtuple

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.string cimport memcpy
from libcpp.string cimport string
from libcpp.vector cimport vector

from quintet_ext.base.arrays cimport to_array
from quintet_ext.text.token_lexicon cimport NEW_PARAGRAPH, ONE_WORD, Token

cdef enum:
    SHORT_TOKEN = 16  # So many bytes are copied at once, whatever the length.

Place = namedtuple("Place", "line record number ends_paragraph overlong")


@cython.final
cdef class Passage:
    def __cinit__(self, bytes data not None, int64_t start=0, int64_t line=1):
        self.data, self.start, self.line, self.words = data, start, line, {}

    def __len__(self):
        return self.bounds.size()

    @property
    def has_tokens(self):
        return not self.tokens.empty()

    def append(self, tokens, int64_t record, int64_t number, uint8_t space, bint overlong):
        cdef Token token
        cdef size_t end = self.tokens.back().end if self.tokens.size() else 0
        for token.start, token.end, token.space, words in tokens:
            if not end <= token.start < token.end <= len(self.data):
                raise ValueError("expected tokens in the order of the text")
            if words:
                self.words[self.tokens.size()] = tuple(words)
            token.analysis, end = ONE_WORD, token.end
            self.tokens.push_back(token)
        self.bounds.push_back(Sentence(self.tokens.size(), record, number, space, overlong))

    def spell(self, spelling):
        cdef size_t at
        for at in range(self.tokens.size()):
            if self.tokens[at].analysis != ONE_WORD:
                words = spelling(self.data[self.tokens[at].start:self.tokens[at].end], self.tokens[at].analysis)
                if words:
                    self.words[at] = tuple(words)

    @property
    def has_overlong(self):
        cdef size_t at
        for at in range(self.bounds.size()):
            if self.bounds[at].overlong:
                return True
        return False

    def places(self):
        cdef const char* text = self.data
        cdef size_t read = 0, first = 0
        cdef int64_t line = self.line
        cdef Sentence sentence
        places = []
        for sentence in self.bounds:
            if first < <size_t>sentence.end:
                line, read = line + count_line_ends(text, read, self.tokens[first].start), self.tokens[first].start
            ends_paragraph = sentence.space == NEW_PARAGRAPH
            places.append(Place(line, sentence.record, sentence.number, ends_paragraph, sentence.overlong))
            first = sentence.end
        return places

    def offsets(self):
        cdef vector[int32_t] offsets = vector[int32_t](1)
        cdef Sentence sentence
        for sentence in self.bounds:
            offsets.push_back(sentence.end)
        return to_array(offsets.data(), offsets.size(), "int32")

    def first_bytes(self):
        cdef vector[int64_t] starts
        cdef int32_t first = 0
        cdef Sentence sentence
        for sentence in self.bounds:
            starts.push_back(self.tokens[first].start if <size_t>first < self.tokens.size() else len(self.data))
            first = sentence.end
        return to_array(starts.data(), starts.size(), "int64")

    def text(self):
        cdef const char* text = self.data
        cdef size_t size = len(self.data), start, length
        cdef int32_t at, first = 0
        cdef Sentence sentence
        cdef string out
        cdef char* cursor
        with nogil:
            out.resize(size + self.tokens.size() + self.bounds.size() + SHORT_TOKEN)
            cursor = &out[0]
            for sentence in self.bounds:
                for at in range(first, sentence.end):
                    start, length = self.tokens[at].start, self.tokens[at].end - self.tokens[at].start
                    if length <= SHORT_TOKEN and start + SHORT_TOKEN <= size:
                        memcpy(cursor, text + start, SHORT_TOKEN)
                    else:
                        memcpy(cursor, text + start, length)
                    cursor[length] = c' '
                    cursor += length + 1
                cursor += sentence.end == first
                (cursor - 1)[0] = c'\n'
                first = sentence.end
        return out.data()[:cursor - out.data()]

    def sentences(self):
        cdef const char* text = self.data
        cdef int32_t at, first = 0
        cdef int64_t start, end = self.start
        cdef size_t read = 0
        cdef Sentence sentence
        cdef Token token
        sentences = []
        for sentence in self.bounds:
            tokens = []
            for at in range(first, sentence.end):
                token = self.tokens[at]
                start = end + count_characters(text, read, token.start)
                end, read = start + count_characters(text, token.start, token.end), token.end
                form = text[token.start:token.end].decode("utf-8", "surrogatepass")
                tokens.append((form, start, end, self.words.get(at, ())))
            sentences.append(tokens)
            first = sentence.end
        return sentences
