"""What automatic resolvers write, and files in which a reader would find nothing."""

import json

import pytest

import teiurs
from quintet.errors import DataError
from tests.teiurs.documents import dump, load, stream, tei, texts

WORDS = ["Ida", "saw", "herself"]
RECORDS = {
    "subtokens": {
        "sentences": [["[CLS]", "Id", "##a", "[SEP]"], ["[CLS]", "saw", "her", "##self", "[SEP]"]],
        "subtoken_map": [0, 0, 0, 0, 0, 1, 2, 2, 2],
        "sentence_map": [0] * 9,
        "speakers": [["[SPL]", "-", "-", "[SPL]"], ["[SPL]", "-", "-", "-", "[SPL]"]],
        "clusters": [[[1, 2], [6, 7]]],
    },
    "wl-coref": {"document_id": "d", "cased_words": WORDS, "sent_id": [0] * 3, "span_clusters": [[[0, 1], [2, 3]]]},
    "characters": {"text": "Ida saw herself", "clusters": [[[0, 3], [8, 15]]]},
    "last characters": {"text": "Ida saw herself", "clusters_char_offsets": [[[0, 2], [8, 14]]]},
    "allennlp": {"document": WORDS, "clusters": [[[0, 0], [2, 2]]]},
}


@pytest.mark.parametrize("name", RECORDS)
def test_each_shape_of_json_gives_the_same_words_and_chain(name):
    document = load(json.dumps(RECORDS[name]))
    assert (document.words(), texts(document), len(document.sentences)) == (WORDS, [["Ida", "herself"]], 1)
    assert not document.tokens.features


def test_predicted_and_other_clusters_are_layers(caplog):
    record = RECORDS["subtokens"] | {"predicted_clusters": [[[5, 5]]]}
    assert texts(load(json.dumps(record), layer="predicted")) == [["saw"]]
    plain = json.dumps({"sentences": [WORDS], "my_clusters": [[[1, 1]]]})
    assert not load(plain).units and "--layer my_clusters" in caplog.text
    assert texts(load(plain, layer="my_clusters")) == [["saw"]]


def test_booknlp_gives_chains_and_speakers(tmp_path):
    header = "paragraph_ID sentence_ID token_ID_within_sentence token_ID_within_document word byte_onset byte_offset"
    tables = {
        "tokens": [
            header,
            "0 0 0 0 Ida 0 3",
            "0 0 1 1 left 4 8",
            "0 0 2 2 . 8 9",
            '1 1 0 3 " 11 12',
            "1 1 1 4 I 12 13",
        ],
        "entities": ["COREF start_token end_token prop cat text", "7 0 0 PROP PER Ida", "7 4 4 PRON PER I"],
        "quotes": ["quote_start quote_end char_id", "3 4 7"],
    }
    for suffix, rows in tables.items():
        (tmp_path / f"b.{suffix}").write_text("\n".join(rows).replace(" ", "\t"))
    for path in tmp_path, tmp_path / "b.tokens":
        (document,) = teiurs.read(path)
        assert (document.text, texts(document)) == ('Ida left.\n\n"I\n', [["Ida", "I"]])
        assert document.tokens.features["speaker"] == {3: "e7", 4: "e7"}
    (tmp_path / "b.entities").write_text("COREF\tstart_token\tend_token\n1\t0\t9\n")
    with pytest.raises(DataError, match=r"b\.entities:2: found the tokens 0 to 9"):
        list(teiurs.read(tmp_path))


@pytest.mark.parametrize("tags", [("(PER*)", "-"), ("(PER*", "*)"), ("(LOC)", "*")])
def test_a_column_of_entity_tags_is_no_speaker(tags):
    rows = "".join(f"d\t000\t{n}\tIda\tNE\t*\tida\tsg\tfem\t{tag}\t-\n" for n, tag in enumerate(tags))
    text = f"#begin document (d); part 000\n{rows}\n#end document\n"
    assert "speaker" not in load(text).tokens.features
    assert load(text.replace(tags[0], "Ida_(host)")).tokens.features["speaker"][0] == "Ida_(host)"


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("# a note\n# another\n", "corefud"),
        ("#FORMAT=WebAnno TSV 3.3\n#Text=Ida\n1-1\t0-3\tIda\n", "sacr"),
        (tei("<p>Ida</p>"), "sacr"),
        ("#a note\n", "sacr"),
        ("", "sacr"),
    ],
)
def test_a_file_in_which_nothing_is_recognised_is_an_error(text, name):
    with pytest.raises(DataError):
        load(text, source_format=name)
    assert teiurs.validate(stream(text), source_format=name).errors == 1


def test_a_document_without_text_or_with_only_named_layers_is_warned_of(caplog):
    assert [problem.rule for problem in teiurs.validate(stream(tei("<p/>"))).problems] == ["no-text"]
    layer = load(json.dumps(RECORDS["characters"]))
    load(dump(teiurs.merge(load(tei("<p>Ida saw herself</p>")), layer, name="ann")))
    assert "--layer ann reads" in caplog.text


def test_blanks_after_the_cells_of_booknlp_are_passed_over_and_other_tokens_are_refused(tmp_path):
    header = "paragraph_ID\tsentence_ID\ttoken_ID_within_document\tword\tbyte_onset\tbyte_offset  \n"
    (tmp_path / "b.tokens").write_text(f"{header}0\t0\t0\tIda\t0\t3 \n")
    (tmp_path / "b.quotes").write_text("quote_start\tquote_end\tchar_id \n0\t0\t7 \n")
    (tmp_path / "b.entities").write_text("COREF \tstart_token\tend_token\ttext \t\n7\t0\t0\tIda\n")
    (document,) = teiurs.read(tmp_path)
    assert (texts(document), document.tokens.features["speaker"]) == ([["Ida"]], {0: "e7"})
    (tmp_path / "b.tokens").write_text(f"{header}0\t0\t0\tUna\t0\t3\n")
    with pytest.raises(DataError, match=r"b\.entities:2: unit m1 quotes 'Ida', but the text has 'Una'"):
        list(teiurs.read(tmp_path))


@pytest.mark.parametrize("key", ["clusters_strings", "clusters_text_mentions"])
def test_offsets_into_a_text_that_differs_from_their_quotes_are_refused(key):
    record = RECORDS["characters"] | {key: [["Ida", "her self"]]}
    assert texts(load(json.dumps(record))) == [["Ida", "herself"]]
    with pytest.raises(DataError, match=":1: unit m1 quotes 'Ida', but the text has 'Una'"):
        load(json.dumps(record | {"text": "Una saw herself"}))


@pytest.mark.parametrize(
    ("text", "spans", "found"),
    [
        ("Ida  saw herself", [[0, 3], [8, 15]], "1 of 2 mentions with an edge inside a word or on a blank"),
        ("a b c d e f Oh, Ida saw", [[0, 1], [2, 3], [4, 5], [6, 7], [8, 9], [15, 18]], "such as ' Id' at 15"),
        ("Ida saw herself", [[0, 2], [8, 14]], "2 of 2 mentions"),
        ("Ida's dog saw her.", [[0, 3], [14, 17]], None),
        ("a b c d e verlo", [[0, 1], [2, 3], [4, 5], [6, 7], [8, 9], [13, 15]], None),
        ("昨天小明看见他自己了", [[2, 4], [6, 9]], None),
    ],
)
def test_offsets_that_miss_the_edges_of_words_are_warned_of(caplog, text, spans, found):
    load(json.dumps({"text": text, "clusters": [spans]}))
    assert found in caplog.text if found else not caplog.text
