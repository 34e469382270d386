import pytest

from astarparse import TrainOptions, train_model
from astarparse.trees.training_set import TrainingSet
from astarparse.trees.treebank import TREES as FRAMING
from quintet import DataError
from quintet.io.framing import Block
from quintet.io.inputs import cut_blocks
from tests.astarparse.helpers import converted, parsed, stream

SKIP = {"on_error": "skip"}
TREES = ["(NP (NN a))\n", "(NP (NN b)\n", "(NP (DT a)\n    (NN c))\n", "(NP (NN d)\n", "(NP (NN e))\n"]


@pytest.mark.parametrize("between", ["", "\n", "# a comment :)\n", "/~*\n(MILL,1.2)\n*~/\n"])
def test_an_unclosed_tree_takes_no_other_with_it(between):
    text = between.join(TREES)
    assert converted(text, target_format="tokens", records=SKIP) == "a\n\na c\n\ne\n"
    trees = TrainingSet(stream(text), None, None, TrainOptions(**SKIP)).trees
    assert [tree.words() for tree in trees] == [["a"], ["a", "c"], ["e"]]


def test_parses_stay_in_step_with_their_trees():
    model = train_model(stream(TREES[0] + TREES[2] + TREES[4]), options=TrainOptions(pcfg="basic"))
    lines = parsed(model, "".join(TREES), records=SKIP).splitlines()
    assert lines == ["(ROOT (NP (NN a)))", "(())", "(ROOT (NP (DT a) (NN c)))", "(())", "(ROOT (NP (NN e)))"]


def test_trees_that_were_cut_apart_have_ids_of_their_own():
    lines = converted("".join(TREES), target_format="conllu", records=SKIP).splitlines()
    assert [line.split()[-1] for line in lines if "sent_id" in line] == ["1", "2.2", "2.4"]


def test_the_warning_gives_the_lines_that_were_lost(caplog):
    text = "(NP (NN a))\n\n (NP (NN b)\n (NP (NN c))\n (NP (NN d))\n\n"
    assert converted(text, records=SKIP) == "(ROOT (NP (NN a)))\n(())\n"
    assert "skipped lines 3 to 5: found 1 '(' that no ')' closes" in caplog.text


def test_the_phrases_of_an_unindented_tree_do_not_become_trees():
    text = "(ROOT\n(S\n(NP (NN a))\n(VP (VB b)))\n(NP (NN c))\n"
    assert converted(text, records=SKIP) == "(())\n(ROOT (NP (NN c)))\n"


SURPLUS = {
    "before the id": "( (IP-MAT (NP-SBJ (N b)))\n\t  (VBD c))\n  (ID X,.2))\n",
    "two": "( (IP-MAT (NP-SBJ (N b))))\n\t  (VBD c)\n\t  (. .)) (ID X,.2))\n",
    "in the first line": "(S (NP (NN b)))\n   (VP (VB c)\n       (NN d))\n   (. .))\n",
    "on a line of its own": "(S (NP (NN b))\n   (VP (VB c)))\n)\n",
}


@pytest.mark.parametrize("between", ["", "\n"])
@pytest.mark.parametrize("bad", SURPLUS.values(), ids=SURPLUS)
def test_a_tree_with_a_surplus_bracket_is_one_bad_record(bad, between, caplog):
    text, first = between.join([TREES[0], bad, TREES[4]]), 2 + len(between)
    assert converted(text, target_format="tokens", records=SKIP) == "a\n\ne\n"
    assert f"skipped lines {first} to {first + len(bad.splitlines()) - 1}: found a ')' too many" in caplog.text
    with pytest.raises(DataError, match="too many") as raised:
        converted(text)
    assert raised.value.line == first


@pytest.mark.parametrize("bad", SURPLUS.values(), ids=SURPLUS)
def test_a_file_has_the_same_records_however_its_lines_are_grouped(bad):
    records = [tree.encode() for tree in (TREES[0], bad, bad, TREES[2], bad)]
    for size in range(1, 100):
        blocks = cut_blocks(b"".join(records).splitlines(True), Block(b"", "in"), FRAMING, size, prompt=False)
        found = [(record.record, record.data) for block in blocks for record in block.records(FRAMING)]
        assert found == list(enumerate(records))


def test_a_tree_from_a_pipe_is_answered_before_more_is_read():
    chunks = iter([TREES[2].encode(), TREES[0].encode()])
    assert next(cut_blocks(chunks, Block(b"", "in"), FRAMING, 100)).data == TREES[2].encode()
    assert list(chunks) == [TREES[0].encode()]


def test_sound_trees_with_an_indent_stay_records_of_their_own():
    text = "(NP (NN a))\n" + " (NP (NN b))\n" * 2000
    assert FRAMING.count(text.encode()) == 2001 and FRAMING.last_end(text.encode()) == len(text)


def test_a_result_file_with_numbered_nodes_is_refused_and_not_parsed_as_sentences():
    model = train_model(stream(TREES[0]), options=TrainOptions(pcfg="basic"))
    with pytest.raises(DataError, match="found the number 1 before 'IP-MAT'") as raised:
        parsed(model, "/*\nPREFACE:\n*/\n/~*\na\n*~/\n(0  (1 IP-MAT (2 N a))\n    (4 ID X,.1))\n")
    assert raised.value.line == 7
