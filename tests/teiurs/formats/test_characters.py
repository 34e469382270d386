"""The formats that count characters or mark them inline, plain text, and CSV."""

import csv

import pytest

import teiurs
from quintet import DataError
from tests.teiurs.documents import SAMPLES, bracketed, dump, load, stream, texts

ANN = """T1\tPER 0 4\tZoé\x20
T2\tPER 11 15\tElle
R1\tCoreference Arg1:T1 Arg2:T2\t
A1\tNumber T1 sg
#1\tAnnotatorNotes T2\ta note
"""
MUC = """<DOC>
<DOCNO> 891102 </DOCNO>
<TXT><p><s><COREF ID="1" MIN="Corp.">AT&T Corp.</COREF> fell.</s>
<s><COREF ID="2" TYPE="IDENT" REF="1">It</COREF> hopes <COREF ID=3 TYPE=IDENT REF=2>it</COREF> rises.</s></p></TXT>
</DOC>
"""


def brat(folder, annotations, text):
    (folder / "a b.ann").write_bytes(annotations.encode())
    (folder / "a b.txt").write_bytes(text.encode())
    (document,) = teiurs.read(folder)
    return document


@pytest.mark.parametrize(
    "text", ["Zoé dort.\n\nElle rêve.", "Zoé dort.\r\n\r\nElle rêve.", "\ufeffZoe\u0301 dort.\n\nElle rêve."]
)
def test_brat_finds_its_text_however_it_was_saved(tmp_path, text):
    document = brat(tmp_path, ANN, text)
    assert texts(document) == [["Zoé", "Elle"]]
    assert [unit.features for unit in document.units] == [{"Number": "sg"}, {"note": "a note"}]
    assert document.relations[0].source == "T2"


def test_brat_refuses_a_text_that_has_changed(tmp_path):
    with pytest.raises(DataError, match=r"a b.ann:2: unit T2 quotes 'Elle'"):
        brat(tmp_path, ANN, "Zoé dort bien.\n\nElle rêve.")


def test_brat_s_equivalences_are_chains_and_its_fragments_one_unit(tmp_path):
    document = brat(tmp_path, "T1\tX 0 1;4 5\ta c\nT2\tX 6 7\td\n*\tEquiv T1 T2\n", "a b c d")
    assert texts(document) == [["a … c", "d"]]


def test_a_missing_companion_is_named(tmp_path):
    (tmp_path / "a.aa").write_bytes((SAMPLES / "dialogue.aa").read_bytes())
    with pytest.raises(DataError, match=r"found no 'a\.ac'"):
        list(teiurs.read(tmp_path / "a.aa"))


def test_an_ancor_schema_is_a_discontinuous_mention():
    (document,) = teiurs.read(SAMPLES / "dialogue.ac")
    assert texts(document)[0] == ["un roman … sur les phares", "l'", "le", "le"]
    assert not document.schemas


def test_glozz_counts_as_java_does(tmp_path):
    teiurs.write(load(bracketed("😀 a(1)")), tmp_path / "x.aa", target_format="glozz")
    assert '<start><singlePosition index="3"/></start>' in (tmp_path / "x.aa").read_text()


def test_muc_links_by_ref_and_need_not_be_xml():
    document = load(MUC)
    assert (document.name, len(document.sentences)) == ("891102", 2)
    for version in document, load(dump(document, "sgml", layout="muc")), load(dump(document, "sgml")):
        assert texts(version) == [["AT&T Corp.", "It", "it"]]
        assert version.units[0].features == {"MIN": "Corp."}


def test_ontonotes_parts_are_documents_and_appositions_are_not_chains():
    part = '<TEXT PARTNO="00{}">\n<COREF ID="1" TYPE="IDENT">a</COREF> <COREF ID="2" TYPE="APPOS">b</COREF>\n</TEXT>\n'
    documents = list(teiurs.read(stream(f'<DOC DOCNO="x">\n{part.format(0)}{part.format(1)}</DOC>\n')))
    assert [(document.name, texts(document)) for document in documents] == [("x", [["a"]]), ("(x); part 001", [["a"]])]


@pytest.mark.parametrize(
    "text", [MUC.replace("It</COREF>", "It"), MUC.replace("fell.", "</COREF>"), MUC[:-7], "<p>a</p>"]
)
def test_unbalanced_sgml_is_refused(text):
    with pytest.raises(DataError, match=r"COREF|</DOC>"):
        load(text, source_format="sgml")


def test_plain_text_gets_tokens_sentences_and_paragraphs():
    document = load("It rained. Ann didn't\nmind.\n\nThe end.", source_format="text")
    assert document.words() == ["It", "rained", ".", "Ann", "did", "n't", "mind", ".", "The", "end", "."]
    assert (len(document.sentences), len(document.paragraphs)) == (3, 2)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "empty file"),
        (b"Just some words.\n", "--from"),
        (b"%PDF-1.4\n", "PDF"),
        (b"\x89QUINTET\0\0\0", "Quintet model"),
        (b"<html><body/></html>", "<html>"),
        (b"PK\x03\x04 cut", "zip archive"),
    ],
)
def test_unknown_input_is_refused_with_what_it_looks_like(data, message):
    with pytest.raises(DataError, match=message):
        load(data)


@pytest.mark.parametrize(
    "name",
    [
        "tei",
        "txm",
        "glozz",
        "conll2012",
        "corefud",
        "jsonlines",
        "brat",
        "mmax2",
        "sgml",
        "ancor",
        "transcriber",
        "pcc",
    ],
)
def test_the_wrong_format_is_refused(name):
    with pytest.raises(DataError):
        load("Just some words.\nAnd more of them.\n", source_format=name)


@pytest.mark.parametrize(
    ("table", "column", "expected"),
    [
        ("mentions", "text", ["'=1+1", "it", "x"]),
        ("relations", "target_text", ["'=1+1"]),
        ("chains", "size", ["2", "1"]),
    ],
)
def test_csv_has_a_row_for_each_and_no_formulas(table, column, expected):
    output = dump(load(bracketed("=1+1(1) it(1) x(2)")), "csv", table=table)
    assert [row[column] for row in csv.DictReader(output.splitlines())] == expected


def test_ancor_s_two_folders_are_one_corpus_and_its_files_may_differ_in_encoding(tmp_path):
    for kind, encoding in ("aa", "utf-8"), ("ac", "latin-1"):
        (folder := tmp_path / f"{kind}_fichiers").mkdir()
        text = (SAMPLES / f"dialogue.{kind}").read_text().replace(">F<", ">féminin<")
        (folder / f"d.{kind}").write_bytes(text.encode(encoding))
    (document,) = teiurs.read(tmp_path, encoding="latin-1")
    assert (document.text_of(document.units[1]), document.units[1].features) == ("ma nièce", {"GENRE": "féminin"})


def test_a_glozz_text_that_was_decomposed_is_composed_again(tmp_path):
    teiurs.write(load(bracketed("été a(1)")), tmp_path / "x.aa", target_format="glozz")
    (tmp_path / "x.ac").write_text("e\u0301te\u0301 a\n")
    assert texts(next(teiurs.read(tmp_path))) == [["a"]]
