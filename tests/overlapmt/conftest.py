import pytest

from overlapmt import train_model
from tests.overlapmt.helpers import SAMPLES
from tests.support import run


@pytest.fixture(scope="session")
def text_model():
    return train_model(SAMPLES / "memory.tsv", source_format="text")


@pytest.fixture(scope="session")
def lm_file(text_model, tmp_path_factory):
    path = tmp_path_factory.mktemp("overlapmt") / "en.arpa"
    run("pylm", "train", "--order", "3", "-o", path, stdin="\n".join(text_model.sentences()))
    return path


@pytest.fixture(scope="session")
def model_file(text_model, tmp_path_factory):
    path = tmp_path_factory.mktemp("overlapmt") / "fr-en.model"
    text_model.save(path)
    return path
