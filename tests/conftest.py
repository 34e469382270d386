"""Fixtures for all tests."""

import importlib
import os
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.support import ROOT, unavailable

settings.register_profile("seeded", derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of real data."""
    folder = Path(os.environ.get("DATA") or ROOT.parent / "shared" / "data")
    if not folder.is_dir():
        unavailable(f"no real data in {folder}; set DATA")
    return folder


@pytest.fixture(scope="session")
def kenlm_module():
    """KenLM's own module. It has no wheel for the newest Pythons, so pyproject.toml leaves it out there."""
    return pytest.importorskip("kenlm") if sys.version_info >= (3, 15) else importlib.import_module("kenlm")
