"""What a command does when its surroundings fail: signals, closed streams, memory, and a model that is overwritten."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import pylm
from tests.support import ENVIRONMENT, EXAMPLES, TOOLS, run, shell

TOY = (sys.executable, str(Path(__file__).parent / "toy" / "toy.py"))
TEXT = EXAMPLES / "pylm/train.txt"
PIPES = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "env": ENVIRONMENT}
OVERWRITTEN = "the model was overwritten while in use"
caps_memory = pytest.mark.skipif(
    bool(os.environ.get("QUINTET_CHECKED")) or sys.platform != "linux", reason="needs Linux's cap, and no sanitizer"
)


def command_of(body):
    """A tool whose one command runs `body` while its output is open."""
    return (
        sys.executable,
        "-c",
        f"""
import ctypes, os
from quintet.cli.frame import Tool, command
from quintet.io.outputs import open_output
@command(example="")
def work():
    with open_output("out"):
        {body}
Tool("toy", "", "", [work])(["work"])""",
    )


@pytest.mark.parametrize("name", ["SIGUSR1", "SIGUSR2", "SIGXCPU", "SIGALRM"])
def test_a_schedulers_signal_leaves_no_file(tmp_path, name):
    with subprocess.Popen([*TOY, "spin", "-o", tmp_path / "out"], stderr=subprocess.PIPE) as process:
        process.stderr.readline()
        process.send_signal(signal.Signals[name])
        assert process.wait(60) == 128 + signal.Signals[name]
    assert not os.listdir(tmp_path)


@pytest.mark.parametrize("start", [*([tool] for tool in TOOLS), [sys.executable, "-m", "pylm"]], ids=lambda s: s[-1])
def test_ctrl_c_during_the_imports_is_quiet(tmp_path, start):
    (tmp_path / "click.py").write_text("import signal, time\nsignal.raise_signal(signal.SIGINT)\ntime.sleep(60)\n")
    heed = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    environment = ENVIRONMENT | {"PYTHONPATH": os.pathsep.join([str(tmp_path), os.environ.get("PYTHONPATH", "")])}
    result = subprocess.run([*start, "--help"], capture_output=True, env=environment, preexec_fn=heed)
    assert (result.returncode, result.stderr) == (130, b"")


def test_importing_the_library_leaves_ctrl_c_alone():
    check = "import signal; was = signal.getsignal(2); import pylm, pylm.cli; assert signal.getsignal(2) is was"
    assert run(sys.executable, "-c", check).err == ""


@pytest.mark.parametrize(
    ("redirection", "message"),
    [("<&-", "<stdin>: standard input is closed"), (">&-", "<stdout>: standard output is closed")],
)
def test_a_closed_standard_stream_is_one_line(redirection, message):
    (line,) = shell(f"'{TOY[0]}' '{TOY[1]}' upper {redirection}", status=1).err.splitlines()
    assert line.startswith(f"toy: {message}")


def test_streams_that_are_not_needed_may_be_closed(tmp_path):
    shell(f"printf 'bad\\na\\n' > in; '{TOY[0]}' '{TOY[1]}' upper in -o out --on-error skip <&- >&- 2>&-", cwd=tmp_path)
    assert (tmp_path / "out").read_text() == "\n1 A\n"


def test_a_full_temporary_folder_is_named(tmp_path):
    script = f"ulimit -f 1; '{TOY[0]}' -B '{TOY[1]}' upper --shard 1/2"
    error = shell(script, stdin="a\n" * 5000, env={"TMPDIR": str(tmp_path)}, status=1).err
    assert error.startswith(f"toy: {tmp_path}: file too large") and "TMPDIR" in error


@caps_memory
@pytest.mark.parametrize(
    "body",
    [
        # The `operator new` of the C++ library that the cores were linked with.
        "from quintet_ext.base import faults; ctypes.CDLL(faults.__file__)._Znwm(ctypes.c_size_t(1 << 60))",
        "c = ctypes.CDLL(None); c.malloc.restype = ctypes.c_void_p; c.puts(c.malloc(ctypes.c_size_t(1 << 60)))",
    ],
    ids=["new", "malloc"],
)
def test_a_failed_allocation_in_a_library_is_one_line(tmp_path, body):
    assert run(*command_of(body), cwd=tmp_path, status=1).err.startswith("toy: ran out of memory")
    assert not os.listdir(tmp_path)


@caps_memory
def test_another_crash_stays_a_crash_but_leaves_no_file(tmp_path):
    body = "import resource; resource.setrlimit(resource.RLIMIT_CORE, (0, 0)); os.abort()"
    run(*command_of(body), cwd=tmp_path, status=-signal.SIGABRT)
    assert not os.listdir(tmp_path)


@caps_memory
@pytest.mark.parametrize("kilobytes", range(80_000, 240_000, 30_000))
def test_under_any_memory_cap_training_ends_well_or_says_why(tmp_path, kilobytes):
    script = f"ulimit -v {kilobytes}; exec pylm train '{TEXT}' -q --sweeps 2 --burn-in 1 -j2 -o out"
    result = subprocess.run(["bash", "-c", script], capture_output=True, text=True, cwd=tmp_path, env=ENVIRONMENT)
    if result.returncode:
        assert result.returncode == 1 and "memory" in result.stderr.splitlines()[-1], result.stderr
        assert result.stderr.splitlines()[-1].startswith("pylm: ")
    assert os.listdir(tmp_path) == ([] if result.returncode else ["out"])


@pytest.fixture(scope="module")
def models(tmp_path_factory):
    folder = tmp_path_factory.mktemp("models")
    for name, order, smoothing in (("used", 3, "mkn"), ("same size", 3, "ml"), ("smaller", 1, "ml")):
        pylm.train_model(TEXT, options=pylm.TrainOptions(order=order, smoothing=smoothing)).save(
            folder / f"{name}.pylm"
        )
    return folder


def answers_around(change, model):
    with subprocess.Popen(["pylm", "score", "-m", model], text=True, **PIPES) as process:
        print("rain will spread", file=process.stdin, flush=True)
        first = process.stdout.readline()
        change()
        return first, *process.communicate("rain will spread\n"), process.returncode


@pytest.mark.parametrize("other", ["same size", "smaller"])
def test_a_model_that_is_overwritten_gives_one_line_and_no_score(models, tmp_path, other):
    model = shutil.copy(models / "used.pylm", tmp_path)
    _, second, error, status = answers_around(lambda: shutil.copy(models / f"{other}.pylm", model), model)
    assert (second, status, error.count("\n")) == ("", 1, 1) and error.startswith(f"pylm: {model}: {OVERWRITTEN}")


@pytest.mark.parametrize("change", ["touch used.pylm", "cp {other} new && mv new used.pylm", "rm used.pylm"])
def test_a_model_may_be_touched_renamed_over_or_removed(models, tmp_path, change):
    model, script = shutil.copy(models / "used.pylm", tmp_path), change.format(other=models / "smaller.pylm")
    first, *rest = answers_around(lambda: shell(script, cwd=tmp_path), model)
    assert rest == [first, "", 0]


@pytest.mark.parametrize("then", ["max(a.sum() for a in m.arrays.values())", "ctypes.CDLL(None).pause()"])
def test_a_crash_or_a_hang_on_a_truncated_model_names_it(models, tmp_path, then):
    shutil.copy(models / "used.pylm", tmp_path / "m")
    load = "from quintet.storage import container as c; from quintet.formats.backoff import FORMAT"
    body = f"{load}; m = c.load_model('m', FORMAT); os.truncate('m', 0); {then}"
    assert run(*command_of(body), cwd=tmp_path, status=1).err.startswith(f"toy: m: {OVERWRITTEN}")
    assert os.listdir(tmp_path) == ["m"]
