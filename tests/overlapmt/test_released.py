"""What each released version stored must open, whole, for ever."""

from pathlib import Path

from overlapmt import Decoder, Matcher, align_file, decode_file, load_model, load_weights, translate_file
from tests.overlapmt.helpers import lines, output_of

RELEASED = Path(__file__).parent / "released"
SOURCE = ["Le conseil a adopté le rapport annuel.", "Le dossier {0} contient 45 pages."]
EXPECTED = "The council has adopted the annual report.\nThe folder {0} contains 45 pages.\n"


def test_a_version_1_model_translates_and_aligns():
    model, weights = load_model(RELEASED / "model-1.xz"), load_weights(RELEASED / "weights-1.json")
    matcher = Matcher(model, options=weights.match)
    assert output_of(translate_file, matcher, Decoder(weights=weights), lines(SOURCE)) == EXPECTED
    assert output_of(align_file, lines(["Le pont.\tThe bridge."]), model=model) == "0-0 1-1 2-2\n"


def test_version_1_lattices_decode_with_version_1_weights():
    weights = load_weights(RELEASED / "weights-1.json")
    assert (weights.values["direct"], weights.match.max_align, weights.decode.scoring) == (1.22, 50, "loglinear")
    assert output_of(decode_file, Decoder(weights=weights), RELEASED / "lattices-1.xz") == EXPECTED
