import gzip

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


def test_unpacked_files_are_joined_and_repeated_by_the_scale(tmp_path):
    files = [tmp_path / "a name.gz", tmp_path / "b.gz"]
    for file, text in zip(files, (b"a\n", b"b\n"), strict=True):
        file.write_bytes(gzip.compress(text))
    for scale in (1, 3):
        name = Setting(tmp_path, tmp_path, scale).unpacked("text", *files)
        assert (tmp_path / name).read_text() == "a\nb\n" * scale
