import json

from tests.npparse.helpers import TEST, TRAIN, conll, parsed
from tests.support import coprocess, run, shell


def test_the_commands_chain_in_a_shell(tmp_path):
    shell(
        f"""npparse split '{TRAIN}' --train a.conllu.gz --test b.conllu
        gzip -dc a.conllu.gz | npparse train --preset paper --max-degree inf -o m
        npparse parse -m m --max-degree 0 b.conllu | tee zero | npparse eval b.conllu - --json > scores
        npparse compare b.conllu zero b.conllu > comparison
        npparse draw zero -o trees.svg""",
        cwd=tmp_path,
    )
    scores = json.loads((tmp_path / "scores").read_text())
    assert scores["sentences"] == 12 and scores["las"] > 70 and scores["non_projective"]["system"] == 0
    assert (tmp_path / "comparison").read_text().split("\n")[1].split()[:4] == [
        "UAS",
        f"{scores['uas']:.2f}",
        "100.00",
        "100.00",
    ]
    assert (tmp_path / "trees.svg").read_text().startswith("<svg")


def test_reports_for_people(model, model_file):
    assert "\nUAS  " in run("npparse", "eval", TEST, TEST, "--by", "label").out
    assert run("npparse", "stats", stdin=conll([0, 1])).out.split("\n")[1].split()[:4] == ["<stdin>", "2", "1", "2.00"]
    assert "npparse model" in run("npparse", "info", model_file).out
    assert run("npparse", "info", model_file, "--features").out == model.features


def test_parse_answers_each_sentence_at_once(model, model_file):
    with coprocess("npparse", "parse", "-m", model_file) as ask:
        for sentence in TEST.read_text().split("\n\n")[:2]:
            assert ask(sentence + "\n\n", until="\n\n") == parsed(model, sentence)


def test_a_bad_degree_is_bad_usage(model_file):
    assert "expected 0, 1, 2" in run("npparse", "parse", "-m", model_file, "--max-degree", "-1", status=2).err
