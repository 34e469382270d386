import math
import random
import unicodedata

import pytest

from npparse import TrainOptions, evaluate_parses, train_model
from quintet.errors import DataError, UsageError
from quintet.formats.conll import DEPREL, FEATS, FORM, HEAD, LEMMA, MISC, UPOS, XPOS
from quintet.io.shards import Shard
from tests.npparse import plain
from tests.npparse.helpers import (
    TEST,
    TRAIN,
    blanked,
    conll,
    edited,
    heads,
    parsed,
    random_tree,
    shuffled,
    stream,
    words,
)
from tests.quintet.formats.test_conll import RICH

PRESETS = ["default", "fast", "accurate", "paper"]
GOLD = TEST.read_text()
SALAD = shuffled(TRAIN.read_text(), random.Random(1), 60)


@pytest.mark.parametrize("preset", PRESETS)
def test_each_preset_parses_new_sentences_and_finds_a_non_projective_arc(models, preset):
    output = parsed(models[preset], GOLD)
    assert evaluate_parses(TEST, stream(output)).las > 85
    assert heads(output)[0] == heads(GOLD)[0] and plain.tree_degree(heads(output)[0]) == 1


def test_the_inputs_arcs_are_not_looked_at(model):
    assert parsed(model, blanked(GOLD, HEAD, DEPREL)) == parsed(model, GOLD)


def test_all_but_head_and_deprel_passes_through(model):
    text = RICH + GOLD + "# the end\n\n"
    assert blanked(parsed(model, text), HEAD, DEPREL) == blanked(text, HEAD, DEPREL)


def test_conllx_has_words_only(model):
    lines = parsed(model, RICH, target_format="conllx").split("\n")
    assert [line.split("\t")[:2] for line in lines] == [["1", "de"], ["2", "el"], ["3", "New York"], [""], [""]]


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("limit", [0, 1, math.inf])
def test_any_words_give_a_tree_within_the_limit_with_one_root(models, preset, limit):
    output = parsed(models[preset], SALAD, max_degree=limit)
    for tree, rows in zip(heads(output), words(output), strict=True):
        assert plain.is_tree(tree) and tree.count(0) == 1 and plain.tree_degree(tree) <= limit
        assert [row[DEPREL] == "root" for row in rows] == [head == 0 for head in tree]


def test_a_treebank_with_several_roots_gives_trees_with_several():
    text = conll([0, 1, 0, 3], forms="abcd") * 20
    assert heads(parsed(train_model(stream(text), options=TrainOptions(tagger=False)), text))[0] == [0, 1, 0, 3]


def test_a_projective_model_parses_projectively_unless_told_otherwise():
    projective = train_model(TRAIN, options=TrainOptions(max_degree=0, tagger=False))
    assert max(map(plain.tree_degree, heads(parsed(projective, GOLD + SALAD)))) == 0
    assert max(map(plain.tree_degree, heads(parsed(projective, SALAD, max_degree=math.inf)))) > 0


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("limit", [0, None])
def test_kept_arcs_stay_and_the_rest_completes_a_tree(models, preset, limit):
    rng = random.Random(2)
    text = conll(*(random_tree(rng, rng.randint(1, 12)) for _ in range(80))).replace("dep", "unheard-of")

    def forget(row):
        if rng.random() < 0.6:
            row[HEAD] = row[DEPREL] = "_"

    partial = edited(text, forget)
    output = parsed(models[preset], partial, keep_arcs=True, max_degree=limit)
    for given, found, tree in zip(words(partial), words(output), heads(output), strict=True):
        assert plain.is_tree(tree) and tree.count(0) == 1
        assert all(old == new for old, new in zip(given, found, strict=True) if old[HEAD] != "_")


def test_keep_arcs_labels_given_heads_and_attaches_given_labels(model):
    first = GOLD[: GOLD.index("\n\n") + 2]
    assert parsed(model, blanked(first, DEPREL), keep_arcs=True) == first
    odd = first.replace("\tobj", "\tpatient")
    assert parsed(model, blanked(odd, HEAD), keep_arcs=True) == odd


def test_kept_arcs_with_a_cycle_are_refused(model):
    with pytest.raises(DataError, match=":2: found a cycle through word 2"):
        parsed(model, conll(["_", 3, 2]), keep_arcs=True)


def test_confidence_joins_misc_once_and_is_lower_for_nonsense(model):
    def mean(text):
        values = [float(row[MISC].rpartition("=")[2]) for rows in words(text) for row in rows]
        assert 0 <= min(values) <= max(values) <= 1
        return sum(values) / len(values)

    output = parsed(model, GOLD, confidence=True)
    assert blanked(output, MISC) == blanked(parsed(model, GOLD), MISC)
    assert "\tSpaceAfter=No|Confidence=0." in output and parsed(model, output, confidence=True) == output
    assert mean(output) > mean(parsed(model, SALAD, confidence=True)) + 0.1


def test_tokens_are_tagged_and_an_empty_line_stays_one(model):
    output = parsed(model, "The keeper lit the lamp .\n\n# _\n", "tokens")
    first, second = output.split("\n\n\n")
    assert [row[:MISC] for row in words(first)[0]] == [row[:MISC] for row in words(TRAIN.read_text())[0]]
    assert second.startswith("# sent_id = 3\n") and [row[FORM] for row in words(second)[0]] == ["#", "_"]


def test_raw_text_is_split_into_sentences_and_words(model):
    output = parsed(model, "The keeper lit\nthe lamp. He did not sleep.\n\nIt rained.", "text")
    assert words(output)[0] == words(TRAIN.read_text())[0]
    assert [line for line in output.split("\n") if "sent_id" in line] == [
        f"# sent_id = {n}" for n in ("1-1", "1-2", "2-1")
    ]


def test_empty_tag_columns_are_filled_but_a_missing_lemma_column_is_only_guessed_at(model):
    text = TRAIN.read_text()
    assert words(parsed(model, blanked(text, LEMMA, UPOS, XPOS, FEATS)))[:10] == words(text)[:10]
    assert words(parsed(model, blanked(text, LEMMA)))[:10] == words(blanked(text, LEMMA))[:10]


def test_columns_that_training_lacked_are_ignored():
    coarse = train_model(stream(blanked(TRAIN.read_text(), LEMMA, XPOS, FEATS)), options=TrainOptions(tagger=False))
    assert heads(parsed(coarse, SALAD)) == heads(parsed(coarse, blanked(SALAD, LEMMA, XPOS, FEATS)))


def test_a_model_without_a_tagger_refuses_untagged_words(models):
    with pytest.raises(DataError, match=r":3: found a word without tags.*--no-tagger"):
        parsed(models["paper"], blanked(GOLD, UPOS, XPOS))


def test_decomposed_text_is_matched_and_written_as_it_came():
    text = conll([2, 0], forms=["é", "x"]) * 9 + conll([0, 1], forms=["y", "x"]) * 30
    decomposed = unicodedata.normalize("NFD", text)
    assert parsed(train_model(stream(text)), decomposed) == decomposed != text


@pytest.mark.parametrize(
    ("source_format", "text"),
    [("conll", GOLD * 60), ("text", ("It rained. We sailed." + " " * 400 + "\n\n") * 100)],
    ids=["conll", "text"],
)
def test_threads_and_shards_give_the_same_bytes(model, source_format, text):
    whole = parsed(model, text, source_format)
    assert parsed(model, text, source_format, records={"jobs": 2}) == whole
    assert "".join(parsed(model, text, source_format, records={"shard": Shard(k, 3)}) for k in (1, 2, 3)) == whole


def test_a_bad_sentence_is_passed_through_on_request(model):
    bad = "1\tonly\tthree\n\n"
    assert parsed(model, GOLD + bad + GOLD, records={"on_error": "skip"}) == bad.join([parsed(model, GOLD)] * 2)


def test_empty_input_gives_empty_output(model):
    assert [parsed(model, "", source_format) for source_format in ("conll", "tokens", "text")] == [""] * 3


def test_plain_text_without_from_is_told_the_option(model):
    with pytest.raises(DataError, match="--from text, lines or tokens"):
        parsed(model, "The keeper lit the lamp.\n")
    with pytest.raises(UsageError, match="--keep-arcs"):
        parsed(model, "a\n", "tokens", keep_arcs=True)


def test_five_thousand_words_give_one_tree_and_more_than_the_limit_are_refused(model):
    line = " ".join(random.Random(1).choices([row[FORM] for rows in words(GOLD) for row in rows], k=5000)) + "\n"
    output = parsed(model, line, "tokens", max_degree=1)
    assert heads(output)[0].count(0) == 1 and evaluate_parses(stream(output), stream(output)).words == 5000
    with pytest.raises(DataError, match=":2: found a sentence of 5000 words, expected at most 4999"):
        parsed(model, "a\n" + line, "tokens", max_length=4999)


def test_one_sentence_can_be_parsed_in_memory(model):
    found = model.parse(["The", "sea", "was", "calm", "."])
    assert [(word.head, word.deprel) for word in found][1:4] == [(4, "nsubj"), (4, "cop"), (0, "root")]
    assert (found[2].lemma, found[2].upos) == ("be", "AUX") and 0.5 < found[0].confidence <= 1
    assert model.parse(["calm"], tags=["VERB"])[0].upos == "VERB" and model.parse([]) == []
    with pytest.raises(DataError, match="without a tab"):
        model.parse(["a\tb"])
