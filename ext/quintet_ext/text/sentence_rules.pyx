"""Says whether a sentence ends between two tokens, by rules that need no training.

A sentence ends after a stop and whatever closes with it, unless lower case follows. A line break is a blank, except
before a list item and after a heading. Whether a quote opens or closes is read from its spacing, never from its style.
"""

from libc.stdint cimport uint8_t, uint32_t

from quintet_ext.text.characters cimport (
    CLOSER, DIGIT, EMOJI, LOWER, OPENER, QUOTE, STOP, UPPER, is_letter, is_mark, is_unspaced,
)
from quintet_ext.text.token_lexicon cimport (
    ARTICLE, CAPITALIZED, JOINED, MONTH, NEW_LINE, PREFIX, STARTER, Lexicon, Token, roles_of,
)

cdef enum:
    LINE_WIDTH = 80       # Hard-wrapped text is taken to be at most so wide.
    SHORT_LINE = 50
    IDEOGRAPHIC_STOP = 0x3002


cdef inline bint is_emphasis(const Token* token) noexcept nogil:
    return (token.first_key == c'_' or token.first_key == c'*') and token.length <= 3


cdef inline bint is_stop(const Token* token) noexcept nogil:
    return token.first_kind == STOP and token.last_kind == STOP


cdef inline bint is_pause(const Token* token) noexcept nogil:
    cdef uint32_t key = token.first_key
    return token.length == 1 and (key == c',' or key == c';' or key == c':' or key == 0x3001)


cdef inline bint touches_next(const Gap* gap, int at) noexcept nogil:
    return at + 1 < gap.end and gap.tokens[at + 1].space == JOINED


cdef bint closes(const Gap* gap) noexcept nogil:
    """Whether the token after the gap ends a quotation, bracket or emphasis, or is an emoji or emoticon in the line."""
    cdef const Token* token = &gap.tokens[gap.at]
    cdef bint left = token.space == JOINED, right
    if token.first_kind == QUOTE or is_emphasis(token):
        right = touches_next(gap, gap.at) and not (is_stop(token + 1) or is_pause(token + 1))
        if left != right or token.first_key != c'"':
            return left and token.last_kind == token.first_kind
        return gap.quoted
    return token.space < NEW_LINE and (
        token.first_kind == CLOSER or token.first_kind == EMOJI
        or (token.length > 1 and (token.first_key == c':' or token.first_key == c';'))
    )


cdef int next_word(const Gap* gap) noexcept nogil:
    """The first token after the gap that opens no quotation, bracket or emphasis."""
    cdef int at = gap.at
    while at + 1 < min(gap.end, gap.at + 4) and (
        gap.tokens[at].first_kind == OPENER or gap.tokens[at].first_kind == QUOTE
        or (is_emphasis(&gap.tokens[at]) and touches_next(gap, at))
    ):
        at += 1
    return at


cdef inline bint is_bullet(const Token* token) noexcept nogil:
    return token.length == 1 and token.first_key in (c'-', c'*', c'+', 0x2013, 0x2022, 0x2023, 0x25AA, 0x25CF, 0x25E6)


cdef inline bint is_hashes(const Token* token) noexcept nogil:
    return token.first_key == c'#' and is_mark(token.last_kind)


cdef int marker_end(const Gap* gap, int at) noexcept nogil:
    """The token after a list marker such as `-`, `2.`, `b)` or `(3)`, or after the `##` of a heading; otherwise 0."""
    cdef const Token* token = &gap.tokens[at]
    cdef bint numeral
    if not (is_bullet(token) or is_hashes(token)):
        if token.first_key == c'(' and touches_next(gap, at):
            at, token = at + 1, token + 1
        numeral = token.first_kind == DIGIT and token.length <= 3 and not token.kinds & ~(1 << DIGIT | 1 << STOP)
        if not (numeral and token.last_kind == STOP):
            if not (touches_next(gap, at) and (numeral or (token.length == 1 and is_letter(token.first_kind)))):
                return 0
            at, token = at + 1, token + 1
            if not (token.length == 1 and (token.first_key == c')' or (token.first_key == c'.' and numeral))):
                return 0
    return at + 1 if at + 1 < gap.end and not touches_next(gap, at) else 0


cdef int line_length(const Gap* gap, int at) noexcept nogil:
    """The characters from this token to the end of its line, as far as they matter."""
    cdef int length = gap.tokens[at].length
    at += 1
    while at < gap.end and length < LINE_WIDTH and gap.tokens[at].space < NEW_LINE:
        length, at = length + gap.tokens[at].length + gap.tokens[at].space, at + 1
    return min(length, <int>LINE_WIDTH)


cdef inline bint is_rule(const Token* token) noexcept nogil:
    """A row such as ===, which underlines a heading or parts two sections."""
    return token.length >= 3 and token.first_key in (c'-', c'=', c'*', c'_', c'~') and is_mark(token.last_kind)


cdef inline bint continues_row(const Token* token) noexcept nogil:
    """Whether a token that is not a sentence's first repeats the bullet before it, as in the scene break `* * *`."""
    return token.space < NEW_LINE and is_bullet(token) and (token - 1).key == token.key


cdef bint layout_ends(const Gap* gap, Lexicon lexicon) noexcept nogil:
    """Whether the line break at the gap follows a heading or comes before a list item."""
    cdef const Token* first = &gap.tokens[gap.first]
    cdef const Token* last = &gap.tokens[gap.last]
    cdef const Token* token = &gap.tokens[gap.at]
    cdef const Token* word = &gap.tokens[next_word(gap)]
    cdef bint one_line = first.space >= NEW_LINE and not gap.wrapped, in_list = marker_end(gap, gap.first)
    cdef int length = line_length(gap, gap.first)
    if (in_list and is_hashes(first)) or (is_rule(token - 1) and (token - 1).space >= NEW_LINE):
        return True
    if in_list and one_line and gap.at - gap.first >= 3 and continues_row(first + 1) and continues_row(token - 1):
        return True
    if marker_end(gap, gap.at):
        return (
            in_list or is_stop(last) or last.first_key == c':' or (one_line and length < SHORT_LINE)
            or is_hashes(token) or token.first_key >= 0x2022 or (token.first_key == c'1' and token.length == 1)
        )
    if not one_line or is_mark(last.last_kind) or word.first_kind == LOWER or is_mark(word.first_kind):
        return False
    # A line that was wrapped had no room for the next word.
    if 10 * (length + 1 + token.length) < 7 * line_length(gap, gap.at):
        return True
    return length < SHORT_LINE and roles_of(lexicon, word.key) & STARTER


cdef bint is_ordinal(const Gap* gap, Lexicon lexicon) noexcept nogil:
    """Whether the stop before the gap is that of `am 3. Oktober`."""
    cdef int number = gap.at - 1 - (gap.tokens[gap.at - 1].length == 1)
    if number < gap.first or gap.tokens[number].first_kind != DIGIT or gap.tokens[number].length > 3:
        return False
    if gap.tokens[gap.at - 1].ending & 0xFF != c'.':
        return False
    if roles_of(lexicon, gap.tokens[gap.at].key) & MONTH:
        return True
    return number > gap.first and roles_of(lexicon, gap.tokens[number - 1].key) & ARTICLE


cdef inline int initial_before(const Gap* gap, int at) noexcept nogil:
    """Where a letter and one mark begin that come just before this token, as one token or two; otherwise -1."""
    if at <= gap.first:
        return -1
    cdef int letter = at - 1 - (gap.tokens[at - 1].length == 1)
    if letter < gap.first or not is_letter(gap.tokens[letter].first_kind):
        return -1
    return letter if gap.tokens[letter].length == (2 if letter == at - 1 else 1) else -1


cdef bint is_spaced_initials(const Gap* gap) noexcept nogil:
    """Whether the gap is that of `z. B.`"""
    cdef const Token* token = &gap.tokens[gap.at]
    if initial_before(gap, gap.at) < 0 or not is_letter(token.first_kind):
        return False
    if token.length == 1:
        return touches_next(gap, gap.at) and token[1].first_key == c'.'
    return token.length == 2 and token.last_kind == STOP


cdef bint follows_spaced_initials(const Gap* gap) noexcept nogil:
    """Whether the gap is that after `z. B.` or `d. h.`, whose first letter is in lower case."""
    cdef int second = initial_before(gap, gap.at), first = initial_before(gap, second)
    if first < 0 or gap.tokens[first].first_kind != LOWER or gap.tokens[second].space == JOINED:
        return False
    return gap.tokens[second - 1].ending & 0xFF == c'.' and gap.tokens[gap.at - 1].ending & 0xFF == c'.'


cdef int after_stop(const Gap* gap, Lexicon lexicon) noexcept nogil:
    cdef const Token* last = &gap.tokens[gap.last]
    cdef const Token* word = &gap.tokens[next_word(gap)]
    cdef uint8_t roles = roles_of(lexicon, last.key)
    if gap.last == gap.at - 1:
        if roles & PREFIX and (last.first_kind == UPPER or not roles & CAPITALIZED):
            return NEVER
        if is_ordinal(gap, lexicon) or is_spaced_initials(gap):
            return NEVER
        if follows_spaced_initials(gap) and not (word.first_kind == UPPER and roles_of(lexicon, word.key) & STARTER):
            return NEVER
    if gap.tokens[gap.at].space == JOINED:
        return LIKELY if last.first_key == IDEOGRAPHIC_STOP or (
            is_stop(last) and last.first_key != c'.' and is_unspaced(word.first_kind)
        ) else UNLIKELY
    if not is_stop(last):
        return LIKELY if word.first_kind == UPPER and roles_of(lexicon, word.key) & STARTER else UNLIKELY
    return UNLIKELY if word.first_kind == LOWER or is_stop(word) else LIKELY


cdef int judge(const Gap* gap, Lexicon lexicon) noexcept nogil:
    cdef const Token* token = &gap.tokens[gap.at]
    cdef const Token* last = &gap.tokens[gap.last]
    if token.space == NEW_LINE and layout_ends(gap, lexicon):
        return ALWAYS
    if continues_row(token):
        return NEVER
    if not is_mark((token - 1).last_kind):
        if token.space == JOINED or token.first_kind == LOWER:
            return NEVER
        if is_emphasis(token) and gap.tokens[next_word(gap)].first_kind == LOWER:
            return NEVER
    if closes(gap) or is_pause(token) or (token.space == JOINED and (last.last_kind != STOP or is_stop(token))):
        return NEVER
    if gap.at - gap.first <= 3 and marker_end(gap, gap.first) == gap.at:
        return NEVER
    if (token - 1).first_kind == EMOJI and token.first_kind == UPPER and roles_of(lexicon, token.key) & STARTER:
        return ALWAYS
    return after_stop(gap, lexicon) if last.last_kind == STOP else UNLIKELY


cdef void step(Gap* gap, bint begins_sentence) noexcept nogil:
    """Moves the gap past its token."""
    cdef const Token* token = &gap.tokens[gap.at]
    cdef bint closing = is_mark(token.first_kind) and closes(gap)
    if begins_sentence:
        gap.first, gap.depth, gap.wrapped = gap.at, 0, False
    elif token.space == NEW_LINE:
        gap.wrapped = True
    if begins_sentence or not closing:
        gap.last = gap.at
    if token.first_key == c'"':
        gap.quoted = not closing
    gap.depth = max(0, gap.depth + (token.first_kind == OPENER and token.first_key not in (0xA1, 0xBF))
                    - (token.first_kind == CLOSER))
    gap.at += 1
