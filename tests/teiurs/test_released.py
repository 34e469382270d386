"""Files in each released version of XML-TEI-URS, which every later release must read whole."""

from pathlib import Path

import pytest

import teiurs
from tests.teiurs.documents import texts


@pytest.mark.parametrize("pointers", ["words", "anchors", "offsets"])
def test_version_1_opens_whole(pointers):
    (document,) = teiurs.read(Path(__file__).with_name("released") / f"{pointers}-1.xml.gz")
    chains = [["bon"], ["un roman … sur les phares", "l'", "le", "le"], ["ma nièce", "elle", "elle"], ["la couverture"]]
    assert texts(document) == chains and not document.problems
    assert document.units[0].features == {"GENRE": "M", "odd name": {"n": 1}}
    assert (document.relations[-1].type, document.relations[-1].source) == ("ASSOC", "model_6")
    assert (document.schemas[0].type, document.schemas[0].members) == ("a group", ("alone",))
    assert (document.features, document.sentences[0].features) == ({"genre": "dialogue"}, {"mood": "request"})
    features = document.tokens.features
    assert (features["lemma"], features["gloss"], features["speaker"][5]) == (
        {2: "chercher"},
        {4: ["novel", "book"]},
        "spk2",
    )
