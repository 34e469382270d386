"""`convert -j` against one process: the same bytes, warnings and errors, with turns of a document or two."""

import gzip
import io
import json
import os
import re
import shutil

import pytest

import teiurs
from quintet import QuintetError, RecordOptions, Shard
from teiurs.files import reading, turns
from tests.teiurs.documents import SAMPLES, bracketed, dump, load, stream, tei, texts, words

DOCUMENTS = [bracketed("a(1) b(2) c(1) " * (1 + number % 4), f"d{number % 11}") for number in range(14)]
CONLL = "".join(DOCUMENTS)
LAYER = '<spanGrp type="unit" subtype="mention">\n<span xml:id="m1" from="#w1" to="#w{}"/>\n</spanGrp>'


@pytest.fixture(autouse=True)
def _short_turns(monkeypatch):
    monkeypatch.setattr(turns, "TURN", 500)
    monkeypatch.setattr(turns, "MAX_HELD", 8)


def corpus(*changed, prolog=""):
    """Of nine nameless members with the same ids, each third with a dangling pointer. `changed` stand in the middle."""
    members = [tei(f"<p>{words('Ida left')}</p>", LAYER.format(1 + number % 3)) for number in range(9)]
    members = [re.sub(' xmlns="[^"]*"', "", member) for member in [*members[:5], *changed, *members[5:]]]
    root = '<teiCorpus xmlns="http://www.tei-c.org/ns/1.0" xmlns:x="urn:x">'
    return "\n".join([prolog + root, *members, "<standOff/></teiCorpus>"])


def converted(source, name, output, caplog, **options):
    caplog.clear()
    error = None
    try:
        teiurs.convert_file(source, target_format=name, records=RecordOptions(output=output, **options))
    except QuintetError as raised:
        error = str(raised)
    if isinstance(output, io.BytesIO):
        return output.getvalue(), caplog.messages, error
    files = {path.name: path.read_bytes() for path in output.iterdir()}
    shutil.rmtree(output)
    return files, caplog.messages, error


def agreed(source, name, caplog, folder=None, **options):
    """The output, the warnings and the error, which must not depend on the number of processes."""
    results = []
    for jobs in 1, 2, 3:
        if folder:
            folder.mkdir()
        results.append(converted(source, name, folder or io.BytesIO(), caplog, jobs=jobs, **options))
    assert results[0] == results[1] == results[2]
    return results[0]


@pytest.mark.parametrize("source", ["conll2012", "tei", "corefud", "jsonlines", "sgml", "files"])
def test_the_parent_reads_no_document_and_each_worker_some(tmp_path, monkeypatch, source):
    (folder := tmp_path / "in").mkdir()
    for number, text in enumerate(DOCUMENTS if source == "files" else [dump(stream(CONLL), source)]):
        (folder / f"{number}.any").write_text(text)

    def signed(document, _options):
        document.features["reader"] = os.getpid()
        return document

    monkeypatch.setattr(reading, "_finished", signed)
    teiurs.convert_file(folder, target_format="jsonlines", records=RecordOptions(output=tmp_path / "o.json", jobs=2))
    readers = [json.loads(line)["reader"] for line in (tmp_path / "o.json").read_text().splitlines()]
    assert len(readers) == 14 and len(set(readers)) == 2 and os.getpid() not in readers


@pytest.mark.parametrize("name", ["tei", "corefud", "csv", "webanno"])
def test_mixed_inputs_keep_their_names_and_ids_apart_alike(tmp_path, caplog, name):
    entities = (
        dump(stream(CONLL), "corefud").replace("(d", "(e").replace("=d", "=e").replace("sent_id = d", "sent_id = ")
    )
    (tmp_path / "a.xml").write_text(corpus())
    (tmp_path / "b.conllu").write_text(re.sub(r"\(e\d+(_\d)?\.", "(", entities))
    (tmp_path / "c.gz").write_bytes(gzip.compress(CONLL.encode()))
    files = [tmp_path / "a.xml", tmp_path / "b.conllu", SAMPLES, tmp_path / "b.conllu", tmp_path / "c.gz"]
    output, warnings, error = agreed(files, name, caplog)
    assert warnings and (bool(output), bool(error)) == (name != "webanno", name == "webanno")
    written, _, error = agreed(files, name, caplog, tmp_path / "out")
    assert len(written) == 9 + 3 * 14 + 6 and not error


@pytest.mark.parametrize("on_error", ["stop", "skip"])
@pytest.mark.parametrize(
    ("member", "cause"),
    [
        (tei("<p>a</q>"), "tag mismatch: p line 22"),
        (tei("<y:p/>"), "prefix y"),
        (tei("<p>&nbsp;</p>"), "nbsp"),
        ("<TEI>\n</TEI>", "found no <text>"),
        ("<TEI/>", "found no <text>"),
        ("</TEI>", "tag mismatch"),
        ("<TEI>", "tag mismatch"),
        ("<!-- never closed", "Comment not terminated"),
    ],
)
def test_a_fault_in_a_corpus_is_met_at_the_same_place(tmp_path, caplog, member, cause, on_error):
    (tmp_path / "a.xml").write_text(corpus(member))
    (tmp_path / "b.conll").write_text(CONLL)
    output, warnings, error = agreed(tmp_path, "conll2012", caplog, on_error=on_error)
    assert cause in (error if on_error == "stop" else "\n".join(warnings))
    assert b"(a-5)" in output and (b"(d10)" in output) == (on_error == "skip")


def test_tags_in_comments_entities_and_attributes_do_not_part_a_corpus(tmp_path, caplog):
    hidden = tei("<p n='a>b'>&end; <![CDATA[</TEI>]]><!-- </TEI> --><?pi <TEI>?></p>", attributes=' n="/>"')
    prolog = '<!DOCTYPE teiCorpus [<!-- " --><!ENTITY end "fin"><!ENTITY unused "<TEI>">]>'
    text = corpus("<!-- <TEI> --><teiCorpus>", hidden, "</teiCorpus>", prolog=prolog)
    (tmp_path / "a.xml").write_text(text, "utf-16")
    output, _, error = agreed(tmp_path / "a.xml", "tei", caplog)
    documents = list(teiurs.read(stream(output)))
    assert [document.name for document in documents[4:]] == ["a-5", "/>", "a-7", "a-8", "a-9", "a-10"] and not error
    assert (documents[5].text, texts(documents[6])) == ("fin </TEI>", [])


def test_lines_are_counted_through_the_members_of_other_workers(tmp_path, caplog):
    (tmp_path / "a.xml").write_text(text := corpus(tei("<p>a</p>" + "\n" * 70_000)))
    lines = [number for number, line in enumerate(text.split("\n"), 1) if 'to="#w3"' in line]
    found = [int(line.split(":")[1]) for line in agreed(tmp_path / "a.xml", "tei", caplog)[1] if "#w3" in line]
    assert found[0] == lines[0] and len(found) == 3
    assert found[1:] == pytest.approx(lines[1:], abs=1)  # Past line 65,535, libxml2 goes by the text that follows.


@pytest.mark.parametrize("on_error", ["stop", "skip"])
def test_a_bad_record_and_a_file_without_documents_are_reported_alike(tmp_path, caplog, on_error):
    (tmp_path / "a").write_text(CONLL + bracketed("a(1") + CONLL)
    _, warnings, error = agreed(tmp_path / "a", "tei", caplog, on_error=on_error)
    assert f"a:{CONLL.count(chr(10)) + 2}: " in (error or warnings[0])
    (tmp_path / "b").write_text('{"sentences": [["a"]]}' + "\n" * 2000)
    assert agreed(tmp_path / "b", "jsonlines", caplog, on_error=on_error)[1:] == ([], None)
    (tmp_path / "c").write_text("{\n" * 1000)
    assert ("no document" in "".join(agreed(tmp_path / "c", "tei", caplog, on_error=on_error)[1])) == (
        on_error == "skip"
    )


def test_a_shard_is_shared_out_too(tmp_path, caplog):
    (tmp_path / "a").write_text(CONLL)
    parts = [agreed(tmp_path / "a", "conll2012", caplog, shard=Shard(number, 2))[0] for number in (1, 2)]
    assert b"".join(parts).decode() == dump(stream(CONLL), "conll2012")


def test_a_companion_that_a_worker_has_read_is_not_overwritten(tmp_path):
    for name in "abcd":
        teiurs.write(load(DOCUMENTS[3]), tmp_path / f"{name}.xml", options=teiurs.WriteOptions(place="external"))
    files = sorted(tmp_path.glob("*-urs.xml"))
    with pytest.raises(QuintetError, match=r"a\.xml is an input"):
        teiurs.convert_file(files, target_format="tei", records=RecordOptions(output=tmp_path, jobs=2))


def test_a_worker_s_death_is_an_error(tmp_path, monkeypatch):
    (tmp_path / "a").write_text(CONLL)
    monkeypatch.setattr(reading, "_finished", lambda *_: os._exit(9))
    with pytest.raises(OSError, match="a worker process died"):
        teiurs.convert_file(tmp_path / "a", target_format="tei", records=RecordOptions(output=io.BytesIO(), jobs=2))
