import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

from quintet.tokenizer import Token, Tokenizer, normal_forms
from quintet.tokenizer.released import ReleasedTokenizer

RULES = Tokenizer()
PIECES = [
    *"aAé1 \n\t\xa0\u2028\u0301\u200d\u200b.,-_'’\"!/%{}<>@&;:)«。好İ😀",
    "n't",
    "'s",
    "do",
    "000",
    "www.",
    "Mr",
    "\n\n",
]
TEXTS = st.lists(st.sampled_from(PIECES), max_size=80).map("".join)


def sentences(text, tokenizer=RULES):
    return [text[tokens[0].start : tokens[-1].end] for tokens in tokenizer.sentences(text)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('"I can\'t," she said (twice).', '" I ca n\'t , " she said ( twice ) .'),
        ("O'Neil’s dogs' well-known bowls...", "O'Neil ’s dogs ' well-known bowls ..."),
        ("Aujourd'hui, l’homme qu'il voit va jusqu'à Lyon.", "Aujourd'hui , l’ homme qu' il voit va jusqu' à Lyon ."),
        ("Mr. J. Doe of the U.S., e.g. at AT&T, etc.", "Mr. J. Doe of the U.S. , e.g. at AT&T , etc."),
        ("It's $1,000.50, -3 or 4% at 10:30.", "It 's $ 1,000.50 , -3 or 4 % at 10:30 ."),
        ("See (http://a.org/b_(c)?d=1), or me@x.org.", "See ( http://a.org/b_(c)?d=1 ) , or me@x.org ."),
        ("Copy %s, %2, %1$d, %(n)s, {0} and ${name}!", "Copy %s , %2 , %1$d , %(n)s , {0} and ${name} !"),
        ('<a href="x.html" id="y">this</a>', '<a href="x.html" id="y"> this </a>'),
        ("Go <b>now</b> &amp; see", "Go <b> now </b> &amp; see"),
        ("a | b ||| c and/or 1\xa0000 :)", "a | b ||| c and / or 1\xa0000 :)"),
        ("हिन्दी, cafe\u0301s, ok👍🏽👨\u200d👩🇫🇷🇩🇪!", "हिन्दी , cafe\u0301s , ok 👍🏽 👨\u200d👩 🇫🇷 🇩🇪 !"),
        ("the\xa0keep\xader\u2009lit\u2003it\u200b. 1\xa02", "the keep\xader lit it . 1 2"),
        ("She _never_ said **so** to snake_case", "She _ never _ said ** so ** to snake_case"),
        ("我用iPhone和コーヒー，3次。", "我 用 iPhone 和 コーヒー ， 3 次 。"),
        ("", ""),
    ],
)
def test_tokens(text, words):
    assert " ".join(RULES.split(text)) == words
    assert RULES.split_lines(f"{text}\n\n{text}\n".encode()).decode() == f"{words}\n\n{words}\n"


def test_offsets_count_characters():
    assert RULES.tokens("«\xa0Oui\xa0»") == [Token("«", 0, 1), Token("Oui", 2, 5), Token("»", 6, 7)]


@pytest.mark.parametrize(
    "marked",
    [
        "Mr. Who came.| He left!| Why?",
        '"Go."| (He went.)| Fine... and\nyou?',
        "« Oui. »| Non.| « Si ! »",
        "Er ging.| »Warum?« fragte sie.",
        "A title|\n\xa0\nand text|\u2029and more|\r\n\r\nend",
        "好。|“不好！”|他说。",
        "It rained.|\u200b Nobody came.",
        "Am 3. Oktober kaufen wir z. B. Tee.| Gut.",
        "Für Kinder, d. h. Schüler, gab es u. a. Obst.| Es gab Tee u. a.| Er trank ihn.",
        "Steps|\n1. Boil the water.|\n2. Pour it in.|\n\n- green tea|\n- two cups",
        "# The lamp|\nit was lit.|\nTitle\n=====|\nText.",
        "Chapter One|\nIt was a dark night, and the keeper of the lamp had gone to bed.",
        "The keeper of the lamp, who had come there long ago from the town of\nLeith, was born in\n1899. ",
        "She _never_ said so.| He read _The Long Road._| If x > 3 then stop.",
        "I love it 😀| We ❤ Leith, as Jones et al. (2019) do.",
        "He slept.|\n* * *|\nmorning came.|\n\n   *   *   *   *   *|\n\nIt rained.",
        "Great! 😀| We left the U.S.| They stayed.",
    ],
)
def test_sentence_ends(marked):
    assert sentences(marked.replace("|", "")) == [part.replace("\u200b", "").strip() for part in marked.split("|")]


def test_added_abbreviations_keep_their_stop_and_end_no_sentence():
    text = "Siehe Abschn. Vier."
    assert sentences(text) == ["Siehe Abschn.", "Vier."]
    assert [[t.form for t in s] for s in Tokenizer(["Abschn."]).sentences(text)] == [["Siehe", "Abschn.", "Vier", "."]]


@given(TEXTS)
def test_tokens_are_slices_that_lose_only_spaces_and_invisible_characters(text):
    at, between = 0, ""
    for token in (token for sentence in RULES.sentences(text) for token in sentence):
        assert at <= token.start < token.end and text[token.start : token.end] == token.form
        assert len(token.form.encode().split()) == 1
        at, between = token.end, between + text[at : token.start]
    assert all(one.isspace() or unicodedata.category(one) == "Cf" for one in between + text[at:])


@given(TEXTS, st.integers(1, 9), st.booleans())
def test_a_stream_gives_the_same_however_it_is_cut(text, size, lines):
    data = text.encode()
    passages = RULES.stream((data[at : at + size] for at in range(0, len(data), size)), lines)
    assert [sentence for passage in passages for sentence in passage.sentences()] == RULES.scan(data, lines).sentences()


@pytest.mark.parametrize("piece", ["The lamp is lit. ", "lamp ", "灯亮了。", '"'])
def test_a_stream_without_line_ends_holds_little_back(piece):
    chunk = piece.encode() * 10_000
    passages = RULES.stream([chunk] * 20)
    assert max(len(passage.data) for passage in passages) < len(chunk) + 60_000


def test_normal_forms_hide_quote_style_and_invisible_characters():
    assert normal_forms("„Cafe\u0301“ keep\xader’s \u200b\n".encode()).decode() == '"Café" keeper\'s \u200b\n'


PLAIN = [*"9,-!?()/&$ ", "lamp", "Oil", ". ", "don't ", "it's ", " l'eau", " U.S. ", "1,5", " %s ", " x@y.org "]


@given(st.lists(st.sampled_from(PLAIN), max_size=12).map("".join))
def test_the_core_cuts_ascii_as_the_released_regular_expressions_do(text):
    assert RULES.split(text) == ReleasedTokenizer().split(text)


@given(
    st.lists(st.tuples(st.sampled_from(["the", "It", "J", "Mr", "etc", "www", "aB"]), st.sampled_from(["", *".,;!?"])))
)
def test_plain_words_are_cut_alike_before_a_blank_and_before_a_tab(chunks):
    """Only a blank lets the scanner take its short cut."""
    text = "".join(f"{word}{mark} " for word, mark in chunks)
    assert list(RULES.sentences(text)) == list(RULES.sentences(text.replace(" ", "\t")))
