"""Turns a stream of UTF-8 into passages of whole sentences, in bounded memory.

Two cursors run over the text. The first reads a chunk at a time and cuts it into tokens. The second follows LOOKAHEAD
tokens behind, or catches up at the end of a paragraph, and decides at each gap whether a sentence ends. What lies
before the last sentence end is handed out and forgotten. Each cursor waits until all that it may read has arrived, so
the result does not depend on the pieces in which the text comes.
"""

cimport cython
from libc.stdint cimport INT32_MAX, int64_t, uint8_t, uint64_t
from libc.string cimport memcmp, memset
from libcpp.string cimport string
from libcpp.vector cimport vector

from quintet_ext.text.characters cimport (
    INVISIBLE, LINE_BREAK, LOWER, PARAGRAPH_BREAK, UNCLASSIFIED, UPPER, Character, character_at, is_mark, is_space,
)
from quintet_ext.text.chunks cimport LONG_CHUNK, LONGEST_CHUNK, kind_following, read_chunk, token_of
from quintet_ext.text.passage cimport Passage, Sentence, count_characters, count_line_ends
from quintet_ext.text.sentence_rules cimport ALWAYS, LIKELY, LOOKAHEAD, NEVER, Gap, judge, step
from quintet_ext.text.token_features cimport LABELS, Atom, find_atoms
from quintet_ext.text.token_lexicon cimport (
    BLANK, JOINED, NEW_LINE, NEW_PARAGRAPH, ONE_WORD, Lexicon, Token, extended, look_up, roles_of,
)
from quintet_ext.text.token_model cimport Step, TokenModel
from quintet_ext.text.token_rules cimport CUT, PADDING, cut_by_rules
from quintet_ext.text.vocabulary cimport is_blank

cdef enum:
    MARGIN = 16  # The bytes after a chunk that may be read to find its end.
    BYTE_ORDER_MARK = 0xFEFF


cdef inline size_t read_letters(const char* text, size_t start, size_t limit, Token* word) noexcept nogil:
    """Gives the end of a run of ASCII letters. If there are any, `word` becomes their token."""
    cdef size_t at = start
    cdef uint64_t key = 0, ending = 0
    cdef uint8_t in_any = 0, in_all = 0x20  # Lower case has this bit.
    while at < limit and c'a' <= text[at] | 0x20 <= c'z':
        key, ending = extended(key, text[at] | 0x20), ending << 8 | text[at] | 0x20
        in_any, in_all, at = in_any | text[at], in_all & text[at], at + 1
    if at > start:
        word.key, word.ending, word.kinds = key, ending, (in_any >> 5 & 1) << LOWER | (in_all == 0) << UPPER
        word.start, word.end, word.length, word.analysis = start, at, at - start, ONE_WORD
        word.first_key, word.first_kind = text[start] | 0x20, LOWER if text[start] & 0x20 else UPPER
        word.last_kind = LOWER if text[at - 1] & 0x20 else UPPER
    return at


cdef inline bint read_plain_word(const char* text, size_t start, size_t size, Token* token) noexcept nogil:
    """The short cut for most chunks: ASCII letters before a blank or a line end."""
    cdef size_t limit = min(size, start + LONG_CHUNK), end = read_letters(text, start, limit, token)
    return start < end < limit and (text[end] == c' ' or text[end] == c'\n')


cdef inline bint is_inner_word(const Token* token) noexcept nogil:
    """Whether the token is a lower-case word after a blank and a word, before which the rules never end a sentence."""
    return token.first_kind == LOWER and token.space == BLANK and not is_mark((token - 1).last_kind)


@cython.final
cdef class Scanner:
    cdef Lexicon lexicon
    cdef TokenModel model            # None for the rules alone.
    cdef bint by_lines, tokenized
    cdef int limit
    cdef string text                 # What has not been handed out.
    cdef int64_t start, line         # Where that begins in the whole text.
    cdef size_t read                 # The first cursor, in bytes.
    cdef uint8_t space               # What it has passed since the last token.
    cdef bint open_line              # Whether it has passed anything since the last line feed,
    cdef bint filled_line            # anything but ASCII blanks,
    cdef bint open_record            # and whether the line before had anything but those.
    cdef vector[Token] tokens
    cdef Gap gap                     # The second cursor.
    cdef int words                   # In the sentence so far.
    cdef vector[Sentence] sentences
    cdef int64_t record, number      # Of the sentence so far.
    cdef vector[Character] chunk
    cdef vector[uint8_t] cuts
    cdef vector[Atom] atoms
    cdef vector[Step] path

    def __cinit__(self, Lexicon lexicon not None, TokenModel model, reading):
        if model is not None and <size_t>lexicon.choices * LABELS > model.choices.size():
            raise ValueError("a word has a choice that does not exist")
        self.lexicon, self.model, self.limit = lexicon, None if reading.layout == "tokens" else model, reading.limit
        self.by_lines, self.tokenized = reading.layout != "text", reading.layout == "tokens"
        self.start, self.line, self.record = reading.start, reading.line, reading.record + 1
        self.number, self.space = 1, NEW_PARAGRAPH

    def feed(self, bytes data not None, bint final=False):
        if self.text.size() + len(data) > <size_t>INT32_MAX:
            raise ValueError("expected under 2 GiB of text at a time")
        self.text.append(<const char*>data, len(data))
        with nogil:
            if self.tokenized:
                self.read_at_blanks(final)
            else:
                self.read_tokens(final)
            if final and (self.open_line if self.by_lines else self.space != NEW_PARAGRAPH):
                self.end_paragraph()
            self.decide(<int>self.tokens.size() - LOOKAHEAD)
        return self.take()

    cdef size_t settled(self) noexcept nogil:
        """A chunk that begins before this byte has arrived whole."""
        cdef size_t size = self.text.size(), at = size
        while at > self.read and size - at < LONGEST_CHUNK + MARGIN and not 0 <= self.text[at - 1] <= c' ':
            at -= 1
        return at

    cdef int read_at_blanks(self, bint final) except -1 nogil:
        cdef const char* text = self.text.data()
        cdef size_t size = self.text.size(), end
        while self.read < size:
            end = self.read
            while end < size and not is_blank(text[end]) and text[end] != c'\n':
                end += 1
            if end == size and not final:
                break
            if not self.open_line and end >= self.read + 3 and memcmp(text + self.read, b"\xef\xbb\xbf", 3) == 0:
                self.read += 3  # What `cat` leaves of a file's byte-order mark.
            if end == self.read and end < size:
                self.pass_space(character_at(text, end, size))
            elif end > self.read:
                self.tokens.resize(self.tokens.size() + 1)
                self.tokens.back().start, self.tokens.back().end, self.tokens.back().analysis = self.read, end, ONE_WORD
                self.begin_chunk(self.tokens.size() - 1, end)
        return 0

    cdef int read_tokens(self, bint final) except -1 nogil:
        cdef const char* text = self.text.data()
        cdef size_t size = self.text.size(), stop = size if final else self.settled(), first, end
        cdef uint8_t following = PARAGRAPH_BREAK
        cdef Character one
        cdef Token token
        memset(&token, 0, sizeof(token))
        while self.read < stop:
            one, first = character_at(text, self.read, size), self.tokens.size()
            if is_space(one.kind) or one.kind == INVISIBLE:
                self.pass_space(one)
            elif self.model is None and self.read_plain_chunks(stop):
                continue
            elif read_plain_word(text, self.read, size, &token):
                self.add(token)
                self.begin_chunk(first, token.end)
            else:
                end = read_chunk(text, self.read, size, &self.chunk)
                if self.model is not None:
                    following = kind_following(text, end, size, final, self.by_lines)
                if following == UNCLASSIFIED:
                    break
                self.cut_chunk(following)
                self.begin_chunk(first, end)
        return 0

    cdef bint read_plain_chunks(self, size_t stop) except -1 nogil:
        """The rules' short cut for prose: plain words, each perhaps with one mark, and a blank after each of them.

        Gives whether it has read any. Tokens are filled in where they lie, which is much faster than copying them.
        """
        cdef const char* text = self.text.data()
        cdef size_t size = self.text.size(), first = self.tokens.size(), at = self.read, end
        cdef Token* token
        cdef Character mark
        while at < stop:
            self.tokens.emplace_back()
            token = &self.tokens.back()
            end = read_letters(text, at, min(size, at + LONG_CHUNK), token)
            if end == at or end + 2 > size or not (text[end] == c' ' or self.ends_in_mark(token, text + end)):
                self.tokens.pop_back()
                break
            token.space = BLANK
            if text[end] != c' ':
                mark, end = character_at(text, end, size), end + 1
                self.tokens.push_back(token_of(&mark, 0, 1))
            at = end + 1
        if at == self.read:
            return False
        self.begin_chunk(first, at - 1)
        return True

    cdef inline bint ends_in_mark(self, const Token* word, const char* rest) noexcept nogil:
        """Whether a mark that the rules are sure to cut off, and then a blank, follow the word."""
        if rest[1] != c' ':
            return False
        if rest[0] == c'.':
            return word.length > 1 and not roles_of(self.lexicon, extended(word.key, c'.'))
        return rest[0] in (c',', c';', c'!', c'?')

    cdef inline int add(self, Token token) except -1 nogil:
        if self.model is not None:
            look_up(self.lexicon, &token)
        self.tokens.push_back(token)
        return 0

    cdef inline void begin_chunk(self, size_t first, size_t end) noexcept nogil:
        """Gives the chunk's first token the space that was passed, and moves the first cursor to the chunk's end."""
        self.tokens[first].space, self.space, self.read = self.space, JOINED, end
        self.open_line = self.filled_line = True

    cdef inline int pass_space(self, Character one) except -1 nogil:
        self.read, self.open_line = one.end, one.code != c'\n'
        if self.by_lines and one.code == c'\n':
            self.end_paragraph()
        elif self.by_lines or (one.kind != LINE_BREAK and one.kind != PARAGRAPH_BREAK):
            if self.space == JOINED and one.kind != INVISIBLE:
                self.space = BLANK
        elif one.kind == LINE_BREAK and self.space < NEW_LINE:
            self.space = NEW_LINE
        elif self.space != NEW_PARAGRAPH:
            self.end_paragraph()
        # Records are counted as `quintet.io.framing` counts them, so that a shard knows its sentences' numbers.
        if one.code == c'\n':
            if self.by_lines or (self.open_record and not self.filled_line):
                self.record, self.number = self.record + 1, 1
            self.open_record, self.filled_line = self.filled_line, False
        elif one.code not in (c' ', c'\t', c'\r', BYTE_ORDER_MARK):
            self.filled_line = True
        return 0

    cdef int cut_chunk(self, uint8_t following) except -1 nogil:
        cdef int size = self.chunk.size() - PADDING, start = 0, end, atoms
        self.cuts.resize(size + 1)
        cut_by_rules(self.chunk.data(), size, self.lexicon, self.cuts.data())
        if self.model is not None:
            atoms = find_atoms(self.chunk.data(), size, self.cuts.data(), self.lexicon, &self.atoms)
            if atoms > 1:
                self.model.cut(self.atoms.data(), atoms, following, self.cuts.data(), &self.path)
        for end in range(1, size + 1):
            if self.cuts[end] & CUT:
                self.add(token_of(self.chunk.data(), start, end))
                start = end
        return 0

    cdef int decide(self, int stop) except -1 nogil:
        """Moves the second cursor up to this token."""
        cdef Gap* gap = &self.gap
        cdef Token* token
        cdef bint begins
        cdef int words
        gap.tokens = self.tokens.data()
        while gap.at < stop:
            if self.model is None and not self.tokenized and 0 < self.words < self.limit:
                if is_inner_word(&self.tokens[gap.at]):
                    gap.last, gap.at, self.words = gap.at, gap.at + 1, self.words + 1
                    continue
            gap.end, token, words = min(<int>self.tokens.size(), gap.at + LOOKAHEAD), &self.tokens[gap.at], 1
            begins = self.words == 0 or (not self.by_lines and self.ends_sentence() and self.end_sentence(False))
            if self.model is not None and token.entry.choice != ONE_WORD:
                token.analysis = self.model.analysis(gap, begins)
                words = 1 if token.analysis == ONE_WORD else self.model.sizes[token.analysis]
            if not begins and words > self.limit - self.words:
                begins = self.end_sentence(True)
            self.words += words
            step(gap, begins)
        return 0

    cdef inline bint ends_sentence(self) noexcept nogil:
        cdef int verdict = judge(&self.gap, self.lexicon)
        if self.model is None or verdict == NEVER or verdict == ALWAYS:
            return verdict >= LIKELY
        return self.model.ends_sentence(&self.gap, verdict)

    cdef bint end_sentence(self, bint overlong) except False nogil:
        cdef uint8_t space = NEW_PARAGRAPH
        if self.gap.at < <int>self.tokens.size():
            space = self.tokens[self.gap.at].space
        self.sentences.push_back(Sentence(self.gap.at, self.record, self.number, space, overlong))
        self.number, self.words = self.number + 1, 0
        return True

    cdef int end_paragraph(self) except -1 nogil:
        self.decide(self.tokens.size())
        self.end_sentence(False)
        self.gap.first = self.gap.last = self.gap.at
        self.space, self.gap.quoted = NEW_PARAGRAPH, False
        return 0

    cdef Passage take(self):
        """Hands out the finished sentences, with the text up to the next token."""
        cdef size_t count = self.sentences.back().end if self.sentences.size() else 0, at
        cdef size_t size = self.tokens[count].start if count < self.tokens.size() else self.read
        cdef Passage passage = Passage(self.text.data()[:size], self.start, self.line)
        with nogil:
            passage.bounds.swap(self.sentences)
            passage.tokens.swap(self.tokens)
            self.tokens.assign(passage.tokens.begin() + count, passage.tokens.end())
            passage.tokens.resize(count)
            for at in range(self.tokens.size()):
                self.tokens[at].start -= size
                self.tokens[at].end -= size
            self.gap.first, self.gap.last, self.gap.at = 0, self.gap.last - count, self.gap.at - count
            self.start += count_characters(self.text.data(), 0, size)
            self.line += count_line_ends(self.text.data(), 0, size)
            self.text.erase(0, size)
            self.read -= size
        return passage
