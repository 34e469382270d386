"""Round trips of generated documents, the counting of losses, and where output goes."""

import io
import itertools
import re
import zipfile

import pytest
from lxml import etree

import teiurs
from quintet import DataError, RecordOptions, Shard, UsageError
from teiurs.formats import WRITABLE
from tests.teiurs.documents import SAMPLES, bracketed, dump, generated, ink_chains, jing, load, stream, texts, through

ROUND = [name for name in WRITABLE if name != "csv"]
SHAPES = list(itertools.product(["words", "anchors", "offsets"], ["standoff", "back", "external"], ["tei", "paper"]))


def by_id(annotations):
    return {
        item.id: (item.type, item.features, getattr(item, "spans", None), set(getattr(item, "members", ())))
        for item in annotations
    }


@pytest.mark.parametrize("name", ROUND)
def test_every_format_keeps_nested_mentions_and_chains(tmp_path, name):
    for seed in range(8):
        document = generated(seed, wild=False)
        again, _ = through(document, tmp_path / str(seed), name)
        assert ink_chains(again) == ink_chains(document)


@pytest.mark.parametrize(("pointers", "place", "layout"), SHAPES)
def test_tei_keeps_all_that_the_model_holds(tmp_path, pointers, place, layout):
    for seed in range(4):
        document = generated(seed, wild=True)
        again, losses = through(document, tmp_path / str(seed), "tei", pointers=pointers, place=place, layout=layout)
        assert not losses
        for part in "name", "text", "tokens", "sentences", "paragraphs", "features", "relations":
            assert getattr(again, part) == getattr(document, part), part
        assert by_id(again.annotations()) == by_id(document.annotations())
        assert dump(again) == dump(load(dump(again)))


def test_every_shape_is_valid_tei_and_follows_our_schema(data, tmp_path):
    document = generated(1, wild=True)
    for pointers, place, layout in SHAPES:
        through(
            document, tmp_path / f"{layout}-{place}-{pointers}", "tei", pointers=pointers, place=place, layout=layout
        )
    teiurs.write([document, SAMPLES / "dialogue.aa", document], tmp_path / "corpus.xml")
    (tmp_path / "urs.rng").write_text(teiurs.relax_ng())
    files = [tmp_path / "corpus.xml", *tmp_path.glob("*/*.xml")]
    jing(tmp_path / "urs.rng", files)
    jing(data / "coref/schema/tei_all.rng", [file for file in files if "paper-standoff" not in str(file)])
    assert all(len(link.get("target").split()) > 1 for file in files for link in etree.parse(file).iter("{*}link"))


@pytest.mark.parametrize("name", ROUND)
def test_a_mention_never_changes_in_silence(tmp_path, name):
    for seed in range(8):
        document = generated(seed, wild=True)
        again, losses = through(document, tmp_path / str(seed), name)
        ours, theirs = (list(itertools.chain(*ink_chains(version))) for version in (document, again))
        counted = sum(
            n for what, n in losses.items() if what.startswith(("gaps", "mentions that", "edges", "ends", "empty"))
        )
        assert sum(mention not in theirs for mention in ours) <= counted
        assert len(again.relations) >= 2 or any("relations" in what for what in losses)


def test_losses_are_counted_by_kind(tmp_path):
    _, losses = through(next(teiurs.read(SAMPLES / "dialogue.aa")), tmp_path / "out", "jsonlines")
    assert losses["gaps of discontinuous mentions (filled)"] == 1
    assert losses["relations other than coreference"] == 1
    assert (losses["mention types"], losses["unit features"]) == (8, 8)


def test_strict_fails_on_a_loss_and_leaves_no_file(tmp_path):
    with pytest.raises(DataError, match=r"would lose .*6 relations other than coreference"):
        teiurs.write(
            SAMPLES / "story.ann", tmp_path / "x", target_format="conll2012", options=teiurs.WriteOptions(strict=True)
        )
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["tei", "corefud", "jsonlines", "sgml"])
def test_plain_chains_pass_strict_both_ways(name):
    source = dump(load(bracketed("Ann(1) saw her(2|(1) dog/2) .")), "conll2012", strict=True)
    assert dump(load(dump(load(source), name, strict=True)), "conll2012", strict=True) == source


def test_singletons_are_clusters_unless_turned_off():
    document = load(bracketed("Ann(1) saw Bob(2) and her(1)"))
    assert texts(load(dump(document, "jsonlines"))) == [["Ann", "her"], ["Bob"]]
    assert texts(load(dump(document, "jsonlines", singletons=False))) == [["Ann", "her"]]


def test_several_documents_make_a_corpus_with_ids_of_their_own():
    documents = [load(bracketed(text, name)) for name, text in (("a", "x(1) y(1)"), ("b", "z(1) w(2)"))]
    for pointers in "words", "offsets":
        corpus = dump(documents, pointers=pointers)
        etree.fromstring(corpus.encode())  # Refuses repeated ids.
        assert [(d.name, texts(d)) for d in teiurs.read(stream(corpus))] == [("a", [["x", "y"]]), ("b", [["z"], ["w"]])]
        assert dump(teiurs.read(stream(corpus)), pointers=pointers) == corpus


@pytest.mark.parametrize("declared", [True, False])
def test_a_list_of_a_corpus_s_documents_keeps_their_ids(declared):
    corpus = dump([load(bracketed("x(1) y(1)", name)) for name in "abcd"])
    source = corpus if declared else corpus.replace('<TEI xmlns="http://www.tei-c.org/ns/1.0"', "<TEI")
    documents = list(teiurs.read(stream(source)))
    assert dump(documents) == corpus
    assert re.findall(r'"([\w.]*)w1"', dump(documents[::-2])) == ["d4.", "d2."]


def test_a_folder_converts_in_one_call(tmp_path):
    teiurs.convert_file(SAMPLES, target_format="brat", records=RecordOptions(output=tmp_path / "out"))
    names = sorted(path.stem for path in (tmp_path / "out").glob("*.ann"))
    assert names == ["broken", "dialogue", "letter", "letter-1", "story", "system"]


def test_a_document_s_name_cannot_leave_the_folder(tmp_path):
    (tmp_path / "out").mkdir()
    teiurs.write(load(bracketed("a", "../../up")), tmp_path / "out")
    assert [str(path.relative_to(tmp_path)) for path in tmp_path.rglob("*.xml")] == ["out/up.xml"]


def test_an_input_is_not_overwritten_by_a_folder_s_conversion(tmp_path):
    (tmp_path / "letter.xml").write_bytes((SAMPLES / "letter.xml").read_bytes())
    with pytest.raises(UsageError, match="is an input"):
        teiurs.convert_file(tmp_path, target_format="tei", records=RecordOptions(output=tmp_path))


@pytest.mark.parametrize(
    ("name", "file"), [("brat", "x.ann"), ("glozz", "x.aa"), ("txm", "x.urs"), ("txm", "x.xml"), ("mmax2", "x.mmax")]
)
def test_companions_go_beside_the_named_file(tmp_path, name, file):
    teiurs.write(SAMPLES / "story.ann", tmp_path / file, target_format=name)
    assert teiurs.score(SAMPLES / "story.ann", tmp_path / file)["conll"].f1 == 1
    assert zipfile.is_zipfile(tmp_path / file) == file.endswith(".urs")


def test_several_files_cannot_go_to_a_stream():
    with pytest.raises(UsageError, match="give a folder"):
        dump(SAMPLES / "story.ann", "brat")


@pytest.mark.parametrize("name", ["conll2012", "corefud", "jsonlines", "sgml", "csv"])
def test_shards_join_to_the_whole(tmp_path, name):
    for number in range(5):
        (tmp_path / f"{number}.conll").write_text(bracketed("a(1) b(1) " * (number + 1), f"d{number}"))
    one = tmp_path / ".all"
    teiurs.write(tmp_path, one, target_format=name if name != "csv" else "corefud")

    def convert(source, shard):
        output = io.BytesIO()
        teiurs.convert_file(source, target_format=name, records=RecordOptions(output=output, shard=shard, jobs=2))
        return output.getvalue()

    for source, count in itertools.product([tmp_path, one, SAMPLES / "story.ann"], [3, 7]):
        assert b"".join(convert(source, Shard(k, count)) for k in range(1, count + 1)) == convert(source, None)


def test_shards_of_tei_need_a_folder():
    with pytest.raises(UsageError, match="cannot be joined"):
        teiurs.convert_file(SAMPLES, target_format="tei", records=RecordOptions(shard=Shard(1, 2)))


def test_a_type_can_be_renamed_to_make_it_coreference():
    source, output = dump(load(bracketed("a(1) b(1)"))).replace('"chain"', '"Referent"'), io.BytesIO()
    assert texts(load(source)) == [["a"], ["b"]]
    teiurs.convert_file(
        stream(source), target_format="sgml", types={"Referent": "chain"}, records=RecordOptions(output=output)
    )
    assert texts(load(output.getvalue())) == [["a", "b"]]


def test_a_document_made_of_text_alone_is_tokenised():
    document = teiurs.Document("d", "Ann sleeps.", units=[teiurs.Unit("m", "mention", ((0, 3),))])
    assert '"sentences": [["Ann", "sleeps", "."]]' in dump(document, "jsonlines")
