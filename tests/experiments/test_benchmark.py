import click
import pytest

from experiments.benchmark import Setting, measure


def test_a_failure_anywhere_in_a_pipe_is_no_measurement(tmp_path):
    with pytest.raises(click.ClickException, match="failed"):
        measure("false | cat", tmp_path)


def test_preparation_runs_once(tmp_path):
    for _ in range(2):
        Setting(tmp_path, tmp_path, 1).prepare("file", "echo once >> file")
    assert (tmp_path / "file").read_text() == "once\n"
