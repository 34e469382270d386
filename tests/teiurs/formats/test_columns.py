"""The formats of one token a line, and JSON lines."""

import json

import pytest

import teiurs
from quintet import DataError
from tests.teiurs.documents import bracketed, dump, load, stream, texts

CONLL = bracketed("Ann(1) saw her(2|(1) dog/2)")
EXPECTED = [["Ann", "her"], ["her dog"]]
COREFUD = """# newdoc id = d
# global.Entity = eid-etype-head-other
# sent_id = 1
# text = Vámonos al mar.
1-2\tVámonos\t_\t_\t_\t_\t_\t_\t_\t_
1\tVamos\tir\tVERB\t_\t_\t0\troot\t0:root\t_
2\tnos\tyo\tPRON\t_\t_\t1\tobj\t1:obj\tEntity=(e1-person-1)|SplitAnte=e2<e1,e3<e1
2.1\t_\t_\tPRON\t_\t_\t_\t_\t1:nsubj\tEntity=(e2-person-1)
2.2\ttú\t_\tPRON\t_\t_\t_\t_\t1:nsubj\tEntity=(e3-person-1-gstype:spec)
3-4\tal\t_\t_\t_\t_\t_\t_\t_\t_
3\ta\ta\tADP\t_\t_\t5\tcase\t5:case\tBridge=e1<e4:part|Entity=(e4[1/2]-place-2)
4\tel\tel\tDET\t_\t_\t5\tdet\t5:det\t_
5\tmar\tmar\tNOUN\t_\t_\t1\tobl\t1:obl\tEntity=(e4[2/2]-place-2)|SpaceAfter=No
6\t.\t.\tPUNCT\t_\t_\t1\tpunct\t1:punct\t_

"""


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace("\t", "   "),
        lambda text: text.replace("\n", "\r\n"),
        lambda text: text.replace("\n", "\t\n"),
        lambda text: text.replace("\n", " \n"),
        lambda text: text.replace("\t-\n", "\t\n"),
        lambda text: text.replace("|", ""),
        lambda text: "\n\n" + text.rstrip("\n"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-8-sig"),
    ],
)
def test_conll_as_people_save_it_gives_the_same_chains(change):
    assert texts(load(change(CONLL))) == EXPECTED


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (bracketed("a b(1 c"), ":3: .*never closed"),
        (bracketed("a b/1)"), ":3: .*not open"),
        (bracketed("a b/NP"), ":3: .*expected brackets"),
        (CONLL.replace("#end document\n", ""), "cut short"),
        (COREFUD.replace("[2/2]", "[3/3]"), ":13: .*without the part before"),
        (COREFUD.replace("(e1-person-1)", "(e1-person-1"), ":7: .*never closed"),
        ('{"sentences": [["a"]], "clusters": [[[0, 1]]]}', r":1: found the mention \[0, 1\]"),
        ('{"sentences": []}\n{"text": "a"}', ":2: found no 'sentences'"),
        pytest.param('{"sentences": ' + "[" * 100_000, ":1: .*nested too deeply", id="deep"),
        ('{\n"sentences": []}', ":1: .*one JSON object on each line"),
    ],
)
def test_bad_input_is_named_by_line_and_cause(text, message):
    with pytest.raises(DataError, match=message):
        list(teiurs.read(stream(text)))


def test_ontonotes_columns_and_parts_come_back():
    rows = [
        "bc/x\t2\t0\tHe\tPRP\t(TOP(NP*)\t-\t-\t-\tSpeaker#1\t*\t(ARG0*)\t(7)",
        "bc/x\t2\t1\tran\tVBD\t*)\trun\t01\t1\tSpeaker#1\t*\t(V*)\t-",
    ]
    text = "\n".join(["#begin document (bc/x); part 002", *rows, "", "#end document", ""])
    assert dump(load(dump(load(text), strict=True)), "conll2012", strict=True) == text


def test_a_mention_may_cross_sentences():
    document = load(bracketed("a(1 b/1)").replace("(1\n", "(1\n\n"))
    assert len(document.sentences) == 2
    assert texts(load(dump(document, "conll2012"))) == texts(load(dump(document, "corefud"))) == [["a b"]]


def test_corefud_s_empty_nodes_parts_and_links_are_read():
    document = load(COREFUD)
    assert texts(document) == [["nos"], ["∅"], ["∅"], ["a … mar"]]
    links = [(link.type, link.target, link.features) for link in document.relations]
    assert links == [
        ("split_antecedent", "e2", {}),
        ("split_antecedent", "e3", {}),
        ("bridging", "e1", {"type": "part"}),
    ]


@pytest.mark.parametrize("pointers", ["words", "anchors", "offsets"])
def test_corefud_comes_back_from_tei(pointers):
    assert dump(load(dump(load(COREFUD), pointers=pointers, strict=True)), "corefud", strict=True) == COREFUD


def test_entities_with_one_id_in_two_documents_stay_apart():
    second = COREFUD.replace("# global.Entity = eid-etype-head-other\n", "")
    assert [len(teiurs.chains(document)) for document in teiurs.read(stream(COREFUD + second))] == [4, 4]


def test_other_keys_of_json_lines_come_back_through_tei():
    record = {
        "doc_key": "d",
        "sentences": [["a", "b"], ["c"]],
        "speakers": [["A B", "A B"], ["C"]],
        "clusters": [[[0, 1], [2, 2]]],
        "pos": [["X", "Y"], ["Z"]],
        "ner": [[0, 1, "PER"]],
    }
    again = dump(load(dump(load(json.dumps(record)), strict=True)), "jsonlines", strict=True)
    assert json.loads(again) == record


def test_predicted_clusters_are_a_layer(caplog):
    text = json.dumps({"sentences": [["a", "b"]], "clusters": [[[0, 0]]], "predicted_clusters": [[[1, 1]]]})
    assert texts(load(text)) == [["a"]] and "--layer predicted" in caplog.text
    assert texts(load(text, layer="predicted")) == [["b"]]
