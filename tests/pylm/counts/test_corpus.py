import io
import unicodedata

import pytest

from pylm import ReadOptions, TrainOptions, count_file, evaluate_model, merge_counts, train_model
from quintet import DataError, RecordOptions, Shard, UsageError
from tests.pylm import plain
from tests.pylm.helpers import METHODS, TRAIN, arpa_text, entries, random_text, stream, trained


def counts(text, shard=None, jobs=1, **settings):
    output = io.BytesIO()
    count_file(stream(text), records=RecordOptions(output=output, shard=shard, jobs=jobs), **{"order": 3, **settings})
    return output.getvalue().decode()


def merged(*texts):
    output = io.BytesIO()
    merge_counts([stream(text) for text in texts], output)
    return output.getvalue().decode()


@pytest.mark.parametrize(
    ("text", "same_as"),
    [
        ("<s> a b </s>\n<s> b\n", "a b\nb\n"),
        ("a </s> <s> b\n", "a <unk> <unk> b\n"),
        ("\n a\t b \r\n\r\n \nb", "a b\nb\n"),
        (unicodedata.normalize("NFD", "café\n") + "café\n", "café\ncafé\n"),
        ("a <space-char>\n", "a <unk>\n"),
        ("a <UNK> b\n<unk> a\n", "a <unk> b\n<unk> a\n"),
    ],
)
def test_marks_blanks_and_accents_have_their_documented_meaning(text, same_as):
    assert arpa_text(text) == arpa_text(same_as)


def test_only_ascii_blanks_split_tokens():
    assert "a\u00a0b\u2028c\x85" in entries(trained("a\u00a0b\u2028c\x85 d\n")).words


def test_a_line_of_marks_alone_is_an_empty_sentence():
    assert ("<s>", "</s>") in entries(trained("a\n<s> </s>\n")).entries


def test_a_closed_vocabulary_has_its_unseen_words_and_no_others():
    model = entries(trained("a b c\n", vocab=stream("a\nz\n\n<s>\n")))
    assert model.words == ["</s>", "<unk>", "a", "z"]
    assert ("a", "<unk>", "<unk>") in model.entries and model.total(("a",)) == pytest.approx(1, abs=1e-5)


def test_kenlm_scores_unknown_words_as_we_do_after_training_on_capital_unk(kenlm_module, tmp_path):
    model = trained("a <UNK> b\na b <UNK>\nb a\n", order=2, vocab=stream("a\nb\n<UNK>\n"))
    model.save(tmp_path / "m.arpa")
    assert entries(model).words == ["</s>", "<unk>", "a", "b"]
    theirs = kenlm_module.Model(str(tmp_path / "m.arpa"))
    assert theirs.score("a zebra b") == pytest.approx(model.score("a zebra b"), abs=1e-5)


def test_the_vocab_file_of_sentencepiece_is_a_word_list():
    pieces = "<unk>\t0\n<s>\t0\n</s>\t0\n▁a\t-3.25\r\n7\t-0\nb\t-1.5e-05\n"
    assert entries(trained("▁a b c\n", vocab=stream(pieces))).words == ["7", "</s>", "<unk>", "b", "▁a"]


def test_a_capped_vocabulary_keeps_the_most_frequent_words():
    assert arpa_text("c b c a d c d\n", max_vocab=2) == arpa_text("c <unk> c <unk> d c d\n")


def test_a_model_of_characters_spells_text_out_by_itself():
    model = trained("ab  é\n", chars=True)
    assert entries(model).words == ["</s>", "<space-char>", "<unk>", "a", "b", "é"]
    evaluation = evaluate_model(model, stream("ba e\u0301x\n"))
    assert (evaluation.tokens, evaluation.oovs) == (6, 1) and "unit:char" in evaluation.signature


@pytest.mark.parametrize(
    ("text", "settings", "message"),
    [
        (" \n", {}, "found no text"),
        ("\\data\\\nngram 1=3\n", {}, "looks like an ARPA"),
        ("a\n", {"vocab": stream("a\nb 12\n")}, ":2: found 'b 12', expected one word a line"),
        ("a\n", {"vocab": stream("a\t0\nb\n")}, ":2: found 'b', expected a piece, a tab and a score"),
        ("a\n", {"dev": stream("")}, "expected sentences to tune on"),
        (b"a\ncaf\xe9\n", {}, ":2: .*--encoding"),
    ],
)
def test_bad_input_is_named(text, settings, message):
    with pytest.raises(DataError, match=message):
        trained(text, **settings)


@pytest.mark.parametrize(
    "settings",
    [
        {"order": 0},
        {"smoothing": "best"},
        {"prune": (1,)},
        {"prune": (0, 2, 1)},
        {"discount": 1.0},
        {"smoothing": "mkn", "sweeps": 3},
        {"smoothing": "gt", "dev": "x"},
        {"preset": "paper", "dev": "x"},
        {"trace": "x.doc"},
    ],
    ids=str,
)
def test_options_that_cannot_work_are_refused(settings):
    with pytest.raises(UsageError):
        trained(**settings)


def test_a_count_file_lists_each_token_with_its_history():
    header, *lines = counts(TRAIN).splitlines()
    assert header == f"\\pylm-counts\\ version=1 order=3 unit=word tokens={len(list(plain.events(TRAIN, 3)))}"
    listed = [tuple(words.split()) for words, count in (line.split("\t") for line in lines) for _ in range(int(count))]
    assert sorted(listed) == sorted(plain.events(TRAIN, 3))


@pytest.mark.parametrize("settings", [{"order": 1}, {"order": 4}, {"chars": True}], ids=str)
def test_shards_merge_into_the_counts_of_the_whole(settings):
    text = TRAIN + "é z\nÉ 12 12\n! a\x01 a\n"
    assert merged(*(counts(text, Shard(k, 5), **settings) for k in range(1, 6)), counts("", **settings)) == counts(
        text, **settings
    )


def test_threads_read_count_and_write_the_same_bytes(monkeypatch):
    text = TRAIN + unicodedata.normalize("NFD", "café\n") + random_text(5, 100) + "café\n"

    def results(jobs):
        binary = io.BytesIO()
        trained(text, smoothing="kn", jobs=jobs).save(binary, target_format="binary")
        return counts(text, jobs=jobs), arpa_text(text, smoothing="mkn", jobs=jobs), binary.getvalue()

    expected = results(1)
    for name in (
        "corpus.READING_SIZE",
        "spelling._LINES_AT_ONCE",
    ):
        monkeypatch.setattr(f"pylm.counts.{name}", 200)
    monkeypatch.setattr("pylm.streams.threads.PIECE_SIZE", 200)
    assert results(3) == expected


@pytest.mark.parametrize("smoothing", METHODS)
def test_counts_and_text_give_the_same_model(smoothing):
    lines = (TRAIN + "1 2 3 3\n").splitlines(keepends=True)
    parts = counts("".join(lines[:30]), order=5), "".join(lines[30:50]), counts("".join(lines[50:]))
    assert arpa_text(*parts, smoothing=smoothing) == arpa_text("".join(lines), smoothing=smoothing)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text[: text.rindex("\n", 0, -1)], "cut short"),
        (lambda text: text + text, ":7: found a second header"),
        (lambda text: text.replace("a b c\t1", "a b c\tmany"), "expected 3 words"),
        (lambda text: text.replace("version=1", "version=3"), "upgrade Quintet"),
    ],
)
def test_a_damaged_count_file_is_refused_by_both_readers(change, message):
    for read in (trained, merged):
        with pytest.raises(DataError, match=message):
            read(change(counts("a b c d\n")))


def test_counts_that_do_not_fit_are_refused():
    with pytest.raises(DataError, match="found counts with order=2"):
        trained(counts(TRAIN, order=2))
    with pytest.raises(DataError, match="same options"):
        merged(counts(TRAIN), counts(TRAIN, chars=True))
    with pytest.raises(DataError, match="an empty file"):
        merged("")
    with pytest.raises(UsageError, match="no count files"):
        merged()
    with pytest.raises(DataError, match="first words have none"):
        trained(counts("a b c\n").replace("a b c", "c a b"))
    with pytest.raises(UsageError, match="no sentences"):
        trained(counts(TRAIN), sampler="blocked")


def srilm_counts(text, order):
    """As `ngram-count -write` lists them: all orders, depth first, with `<s>`."""
    found = {**plain.raw_counts(text, order), ("<s>",): len(text.splitlines())}
    return "".join(f"{' '.join(ngram)}\t{found[ngram]}\n" for ngram in sorted(found))


@pytest.mark.parametrize("smoothing", ["mkn", "hpy"])
@pytest.mark.parametrize("order", [1, 3, 4])
def test_srilm_counts_give_the_model_of_their_text(smoothing, order):
    joined = srilm_counts(TRAIN, 4) + srilm_counts("1 2\n", 4) + srilm_counts(TRAIN, 5)
    settings = {"smoothing": smoothing, "order": order}
    assert arpa_text(joined, **settings) == arpa_text(TRAIN + "1 2\n" + TRAIN, **settings)


def test_srilm_counts_may_have_blanks_for_tabs_and_counts_of_zero():
    listed = srilm_counts("red fox\nred hen\n", 3) + "-pau-\t0\nred red red\t0\n"
    assert arpa_text(listed) == arpa_text(listed.replace("\t", " ")) == arpa_text("red fox\nred hen\n")


def test_counts_are_written_in_the_form_of_srilm():
    assert sorted(counts(TRAIN, target_format="srilm").splitlines()) == sorted(srilm_counts(TRAIN, 3).splitlines())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (srilm_counts(TRAIN, 2), "up to order 2, expected order 3"),
        (srilm_counts("a b c\n", 3).replace("a b c\t1\n", ""), "cover 3 tokens and whose 1-grams 4"),
        (srilm_counts("a b c\n", 3).replace("a\t1", "a\t0.5", 1), ":3: found '<s> a.t0.5', expected an n-gram"),
        ("Counts\n" + srilm_counts("a b c\n", 3), ":1: found 'Counts', expected an n-gram"),
        ("a fine film\t1\na dull one\t2\n", "if this is text, give --from tokens"),
    ],
    ids=["low order", "cut-off", "fraction", "title", "labelled text"],
)
def test_srilm_counts_that_cannot_give_a_model_are_refused(text, message):
    with pytest.raises(DataError, match=message):
        trained(text)


def test_what_looks_like_srilm_counts_is_text_only_if_that_is_said():
    assert arpa_text("a b\t1\n", reading=ReadOptions(source_format="tokens")) == arpa_text("a b 1\n")
    with pytest.raises(DataError, match="found a count file"):
        counts("a b\t1\n")
    with pytest.raises(DataError, match="join SRILM's count files with cat"):
        merged("a b\t1\n")


RECORDS, LOWER = '{"text": "Rain fell. It stopped!"}\n{"text": "Rain, again."}\n', ReadOptions(lowercase=True)
TOKENISED = "rain fell .\nit stopped !\nrain , again .\n"


def test_the_preparation_of_documents_reaches_the_model_by_every_way():
    state = io.BytesIO()
    direct = trained(RECORDS, reading=LOWER, save_state=state)
    counted = trained(merged(counts(""), counts(RECORDS, reading=LOWER)))
    resumed = train_model(resume=stream(state.getvalue()), options=TrainOptions(sweeps=0))
    for model in (direct, counted, resumed):
        assert entries(model).entries == entries(trained(TOKENISED)).entries
        assert model.info()["options"].items() >= {"tokenizer": "rules", "lowercase": True}.items()


def test_dev_is_prepared_as_the_training_text_is():
    tuned = arpa_text(RECORDS, reading=LOWER, smoothing="mkn", dev=stream("Rain stopped.\n"))
    assert tuned == arpa_text(TOKENISED, smoothing="mkn", dev=stream("rain stopped .\n"))


def test_counts_of_differently_prepared_text_do_not_mix():
    lower, cased = counts(RECORDS, reading=LOWER), counts(RECORDS)
    with pytest.raises(DataError, match=r"text=rules, expected .* text=rules,lowercase"):
        merged(lower, cased)
    with pytest.raises(DataError, match="only some are in lower case"):
        arpa_text(lower, cased)
    with pytest.raises(DataError, match="the --sentencepiece and --lowercase that count had"):
        arpa_text(cased, reading=LOWER)
