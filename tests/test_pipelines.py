"""The tools together: through pipes, in shards and under batch."""

import math

import pytest
from lxml import etree

from tests.support import program, shell
from tests.workshop import RECORD_WISE, set_up


@pytest.fixture(scope="module")
def sh(tmp_path_factory):
    folder = set_up(tmp_path_factory.mktemp("workshop"))
    return lambda script, **settings: shell(script, cwd=folder, **settings)


def words(conll):
    return [line.split("\t") for line in conll.splitlines() if line.partition("\t")[0].isdecimal()]


@pytest.mark.parametrize(
    "trees", ["astarparse parse -m tree.model astarparse/sentences.txt", "astarparse convert astarparse/train.mrg"]
)
def test_npparse_learns_the_dependencies_that_astarparse_writes(sh, trees):
    taught = words(sh(f"{trees} --to conllx | tee taught.conll | npparse train -o new.model; cat taught.conll").out)
    parsed = words(sh("npparse parse -m new.model taught.conll").out)
    assert sum(a[6] == b[6] for a, b in zip(taught, parsed, strict=True)) > 0.9 * len(taught)


def test_parsed_text_becomes_valid_tei(sh):
    parsed = sh("npparse parse -m dep.model --from text --to conllu npparse/story.txt").out
    tei = sh(
        "teiurs convert --from corefud --to tei | tee story.xml | teiurs validate - >&2; cat story.xml", stdin=parsed
    )
    tokens = etree.fromstring(tei.stdout).iter("{*}w", "{*}pc")
    assert [token.text for token in tokens] == [row[1] for row in words(parsed)]


def test_a_tei_document_gains_syntax_and_keeps_its_chains(sh):
    sh("teiurs convert teiurs/story.ann --to tei -o doc.xml")
    sh("teiurs convert doc.xml --to corefud | npparse parse -m dep.model | teiurs merge doc.xml - -o parsed.xml")
    before, after = (words(sh(f"teiurs convert {name} --to corefud").out) for name in ("doc.xml", "parsed.xml"))
    assert [row[1] for row in after] == [row[1] for row in before]
    assert all(row[6].isdecimal() and row[7] != "_" for row in after)
    assert '"f1": 1.0' in sh("teiurs score doc.xml parsed.xml --json").out.partition('"muc"')[2].partition("}")[0]


def test_each_translation_gets_a_probability(sh):
    scores = sh("overlapmt match -m mt.model overlapmt/test.fr | overlapmt decode --lm en.pylm | pylm score -m en.pylm")
    assert len(scores.out.splitlines()) == int(sh("wc -l < overlapmt/test.fr").out)
    assert all(-math.inf < float(line.split()[0]) < 0 for line in scores.out.splitlines())


def test_a_lattice_extends_a_model_without_changing_its_scores(sh):
    sh("sed -n 1~2p english.txt | pylm train --order 3 -o half.pylm")
    sh("overlapmt match -m mt.model overlapmt/test.fr | pylm extend -m half.pylm --from lattice > extended.arpa")
    assert int(sh("wc -l < extended.arpa").out) > int(sh("pylm convert half.pylm | wc -l").out)
    old, new = (
        sh(f"pylm score -m {model} english.txt | cut -f1").out.split() for model in ("half.pylm", "extended.arpa")
    )
    assert list(map(float, new)) == pytest.approx(list(map(float, old)), abs=1e-3)


@pytest.mark.parametrize(("command", "file"), RECORD_WISE)
def test_threads_shards_and_batch_give_the_same_bytes(sh, command, file, tmp_path):
    program("parallel")
    tool, _, arguments = command.partition(" ")
    whole = sh(f"{command} {file}").stdout
    assert whole
    assert sh(f"for k in 1 2; do {command} {file} -j 2 --shard $k/2; done").stdout == whole
    assert sh(f"{tool} batch --engine parallel --shards 3 --work {tmp_path} -i {file} -- {arguments}").stdout == whole


def test_counts_made_under_batch_train_the_same_model(sh, tmp_path):
    program("parallel")
    sh(f"pylm batch --engine parallel --shards 3 --work {tmp_path} -i english.txt -o counts -- count --order 3")
    models = [sh(f"pylm train {file} --order 3 --smoothing mkn | sort").out for file in ("english.txt", "counts")]
    assert models[0] == models[1]


@pytest.mark.parametrize(
    ("command", "kind"),
    [
        ("npparse parse -m tree.model", "astarparse"),
        ("astarparse parse -m mt.model", "overlapmt"),
        ("overlapmt match -m dep.model", "npparse"),
        ("pylm score -m dep.model", "npparse"),
        ("teiurs stats dep.model", "model"),
        ("npparse train astarparse/train.mrg -o x", "bracketed trees"),
        ("astarparse train npparse/train.conllu -o x", "CoNLL"),
        ("pylm score -m teiurs/letter.xml", "XML"),
        ("overlapmt decode npparse/test.conllu", "CoNLL"),
    ],
)
def test_another_tools_file_is_named_for_what_it_is(sh, command, kind):
    assert kind in sh(command, status=1).err.split(": ", 2)[2]
