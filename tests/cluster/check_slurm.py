"""`make test-cluster`: batch on a real Slurm, which with-slurm provides."""

import subprocess
import time

import pytest

from tests.support import ENVIRONMENT, run, shell
from tests.workshop import set_up

PARSE = ["parse", "-m", "dep.model"]
WORK = "work 100%"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = set_up(tmp_path_factory.mktemp("cluster"))
    (folder / "big.conllu").write_bytes((folder / "npparse/train.conllu").read_bytes() * 1500)
    shell("gzip big.conllu", cwd=folder)
    return folder


def batch(work, *sbatch):
    options = ["--engine", "slurm", "--shards", "4", "--work", work, "-i", "big.conllu.gz", "-o", "out.conllu"]
    return ["npparse", "batch", "-v", *options, *(f"--sbatch={option}" for option in sbatch), "--", *PARSE]


def queue(fields):
    return run("squeue", "--noheader", "--array", "--format", fields).out.splitlines()


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return value


def test_a_killed_shard_is_named_and_resumed_and_the_bytes_are_those_of_one_run(folder):
    with subprocess.Popen(batch(WORK, "--job-name mine"), cwd=folder, env=ENVIRONMENT, stderr=subprocess.PIPE) as first:
        wait_for(lambda: list((folder / WORK).glob(".3.out.*")))  # Shard 3 has begun to write.
        (job,) = (line.split()[0] for line in queue("%i %j") if line.endswith("_3 mine"))
        run("scancel", "--signal=KILL", "--full", job)
        message = first.communicate()[1].decode()
    assert first.returncode == 1 and "shard 3 failed;" in message and f"{WORK}/3.log" in message
    assert not (folder / "out.conllu").exists()

    done = {path: path.stat().st_mtime_ns for path in (folder / WORK).glob("*.out")}
    run(*batch(WORK), cwd=folder)
    assert len(done) == 3 and done == {path: path.stat().st_mtime_ns for path in done}
    assert (folder / "out.conllu").read_bytes() == run("npparse", *PARSE, "big.conllu.gz", cwd=folder).stdout


def test_ending_batch_cancels_its_jobs(folder):
    with subprocess.Popen(batch("held", "--hold"), cwd=folder, env=ENVIRONMENT, stderr=subprocess.PIPE) as process:
        next(line for line in process.stderr if b"submitted" in line)
        assert len(queue("%i")) == 4
        process.terminate()
    wait_for(lambda: not queue("%i"))


def test_options_that_sbatch_refuses_are_reported(folder):
    assert "did not accept" in run(*batch("refused", "--partition absent"), cwd=folder, status=1).err
