import gzip
import sys

import click
import pytest

from experiments.benchmark import Comparison, Setting, main, measure


def test_a_failure_anywhere_in_a_pipe_is_no_measurement(tmp_path):
    with pytest.raises(click.ClickException, match="failed"):
        measure("false | cat", tmp_path)


def test_a_peer_does_not_get_the_checkout_on_its_path(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", "checkout")
    measure('echo "${PYTHONPATH-none}" > path', tmp_path)
    assert (tmp_path / "path").read_text() == "none\n"


def test_preparation_runs_once(tmp_path):
    for _ in range(2):
        Setting(tmp_path, tmp_path, 1).prepare("file", "echo once >> file")
    assert (tmp_path / "file").read_text() == "once\n"


def train(setting, model):
    return f"echo {setting.scale} >> runs; echo half > {model}; test ! -e broken; echo whole > {model}"


@pytest.mark.parametrize(("scale", "runs"), [(1, ["1"]), (10, ["10", "1"])])
def test_the_usual_size_model_is_trained_only_if_no_timed_run_left_it(tmp_path, scale, runs):
    setting = Setting(tmp_path, tmp_path, scale)
    measure(setting.training("model", train), tmp_path)
    assert (tmp_path / setting.trained("model", train)).read_text() == "whole\n"
    assert (tmp_path / "runs").read_text().split() == runs


def test_what_a_failed_run_left_is_made_again(tmp_path):
    setting = Setting(tmp_path, tmp_path, 1)
    setting.trained("model", train)
    (tmp_path / "broken").touch()
    with pytest.raises(click.ClickException):
        measure(setting.training("model", train), tmp_path)
    (tmp_path / "broken").unlink()
    assert (tmp_path / setting.trained("model", train)).read_text() == "whole\n"


def test_unpacked_files_are_joined_and_repeated_by_the_scale(tmp_path):
    files = [tmp_path / "a name.gz", tmp_path / "b.gz"]
    for file, text in zip(files, (b"a\n", b"b\n"), strict=True):
        file.write_bytes(gzip.compress(text))
    for scale in (1, 3):
        name = Setting(tmp_path, tmp_path, scale).unpacked("text", *files)
        assert (tmp_path / name).read_text() == "a\nb\n" * scale


def test_a_failed_program_costs_no_other_measurement_and_fails_the_run(tmp_path, monkeypatch, capsys):
    def comparisons(_setting):
        yield Comparison(
            "first job", {"ours": "echo ours >> runs", "peer": "echo peer >> runs; echo no heap >&2; false"}
        )
        yield Comparison("second job", {"ours": "true"})

    monkeypatch.setattr(sys, "argv", ["bench", "--data", str(tmp_path), "--work", str(tmp_path)])
    with pytest.raises(SystemExit) as stop:
        main(comparisons)
    output = capsys.readouterr()
    rows = [[cell.strip() for cell in row.split("|")[1:-1]] for row in output.out.splitlines()[2:]]
    assert [row[:2] for row in rows] == [["first job", "ours"], ["", "peer"], ["second job", "ours"]]
    assert float(rows[0][5]) > 0 and rows[1][2:] == ["failed", "", "", ""]
    assert (tmp_path / "runs").read_text().split() == ["ours", "peer", "ours", "ours"]
    (log,) = tmp_path.glob("*.log")
    assert log.read_text() == "no heap\n" and str(log) in output.err
    assert stop.value.code == 1 and "peer (first job)" in output.err


@pytest.mark.parametrize(
    ("only", "runs"),
    [
        ("", "text text.gz first model stem.mco second"),
        ("second", "text model stem.mco second"),
        ("third", "text model extra third"),
    ],
)
def test_only_the_inputs_of_the_jobs_that_run_are_prepared(tmp_path, monkeypatch, only, runs):
    def comparisons(setting):
        setting.prepare("text", "echo text >> runs; touch text")
        setting.prepare("text.gz", "echo text.gz >> runs")
        yield Comparison("first", {"ours": "echo first >> runs"})
        setting.prepare("model", "echo model >> runs; cp text model")
        setting.prepare("stem.mco", "echo stem.mco >> runs")
        yield Comparison("second", {"ours": "echo second >> runs; cat model"})
        setting.prepare("extra", "echo extra >> runs")
        yield Comparison("third", {"ours": "echo third >> runs; cat model"}, on_request=True)

    monkeypatch.setattr(sys, "argv", ["bench", "--data", str(tmp_path), "--work", str(tmp_path), "--only", only])
    with pytest.raises(SystemExit) as stop:
        main(comparisons, repeats=1)
    assert (stop.value.code, (tmp_path / "runs").read_text().split()) == (0, runs.split())
