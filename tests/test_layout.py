"""Holds the suite to its architecture."""

import ast
import importlib
import pkgutil
import re
import sys

import pytest

from quintet import __version__
from tests.support import ROOT, TOOLS, run

PACKAGES = {*TOOLS, "quintet", "quintet_ext", "experiments", "tests"}
HEAVY = {"numpy", "scipy", "lxml", "liblinear", "sacrebleu", "matplotlib"}


def imported_packages(path):
    text = path.read_text("utf-8")
    if path.suffix != ".py":
        return set(re.findall(r"^\s*(?:from|c?import) (\w+)", text, re.MULTILINE))
    nodes = list(ast.walk(ast.parse(text)))
    names = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    names += [node.module or "" for node in nodes if isinstance(node, ast.ImportFrom)]
    return {name.partition(".")[0] for name in names}


@pytest.mark.parametrize("folder", [*TOOLS, "quintet", "ext/quintet_ext"])
def test_imports_go_from_tool_to_shared_code_to_cores(folder):
    allowed = {"quintet_ext"} if folder.startswith("ext") else {folder, "quintet", "quintet_ext"}
    files = [path for path in (ROOT / folder).rglob("*") if path.suffix in (".py", ".pyx", ".pxd", ".pyi")]
    wrong = {str(path): others for path in files if (others := imported_packages(path) & PACKAGES - allowed)}
    assert files and not wrong


def test_every_core_has_a_stub():
    cores = list((ROOT / "ext/quintet_ext").glob("*.pyx"))
    assert cores and not [core.name for core in cores if not core.with_suffix(".pyi").exists()]


@pytest.mark.parametrize("tool", TOOLS)
def test_help_imports_nothing_heavy(tool):
    result = run(sys.executable, "-X", "importtime", "-m", tool, "--help")
    modules = {line.rpartition("|")[2].strip() for line in result.err.splitlines()}
    assert "click" in modules and not modules & HEAVY


@pytest.mark.parametrize("tool", TOOLS)
def test_every_command_has_an_example_and_every_option_its_help(tool):
    for name, command in importlib.import_module(f"{tool}.cli").main.commands.items():
        assert f"{tool} {name}" in command.example
        options = [param for param in command.params if param.param_type_name == "option"]
        assert command.help and not [(name, option.name) for option in options if not option.help]


@pytest.mark.parametrize("tool", TOOLS)
def test_version_and_completion_answer(tool):
    assert run(tool, "--version").out == f"{tool} (Quintet) {__version__}\n"
    words = {f"_{tool.upper()}_COMPLETE": "bash_complete", "COMP_WORDS": f"{tool} bat", "COMP_CWORD": "1"}
    assert run(tool, env=words).out.split() == ["plain,batch"]


@pytest.mark.parametrize("tool", TOOLS)
def test_public_names_resolve_and_no_module_shadows_one(tool):
    package = importlib.import_module(tool)
    assert all(getattr(package, name) for name in package.__all__)
    assert not {module.name for module in pkgutil.iter_modules(package.__path__)} & set(package.__all__)
