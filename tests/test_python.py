"""The Python API as a notebook and a pool of workers use it."""

import contextlib
import copy
import importlib
import inspect
import io
import multiprocessing
import pickle
import shutil
import typing

import pytest
from lxml import etree

import astarparse
import npparse
import overlapmt
import pylm
import teiurs
from quintet import DataError, RecordOptions, UsageError
from tests.support import EXAMPLES, TOOLS
from tests.tiny_models import TRAIN, trained

PACKAGES = [importlib.import_module(name) for name in (*TOOLS, "pylm.kenlm", "quintet")]
TEXT = "The cat sleeps. Rain will spread."


def answer(model):
    if isinstance(model, overlapmt.Model):
        return overlapmt.Decoder().decode(overlapmt.Matcher(model).match("Le comité dort."))
    return model.score_words("rain will spread") if isinstance(model, pylm.Model) else model.parse_text(TEXT)


def shown(result):
    return (result.text, result.score, result.steps) if isinstance(result, overlapmt.Translation) else repr(result)


def travelled(value):
    return pickle.loads(pickle.dumps(value))


def saved(tool, folder):
    trained(tool).save(path := folder / f"model.{tool}")
    return importlib.import_module(tool).load_model(path), path


def public_members():
    for package in PACKAGES:
        for name in package.__all__:
            yield f"{package.__name__}.{name}", (value := getattr(package, name))
            for key, member in vars(value).items() if inspect.isclass(value) else ():
                member = getattr(member, "fget", None) or getattr(member, "func", member)
                if key[0] != "_" and inspect.isfunction(member):
                    yield f"{package.__name__}.{name}.{key}", member


def test_every_public_name_has_a_docstring():
    made_up = lambda value: value.__doc__.startswith(f"{value.__name__}(")  # noqa: E731 (as a dataclass's is)
    assert [name for name, value in public_members() if not value.__doc__ or made_up(value)] == []


@pytest.mark.parametrize("package", PACKAGES, ids=lambda package: package.__name__)
def test_dir_shows_every_public_name(package):
    assert set(package.__all__) <= set(dir(package))


def classes_in(hint):
    return [hint] * inspect.isclass(hint) + [found for part in typing.get_args(hint) for found in classes_in(part)]


def test_the_types_that_public_functions_return_are_public():
    members = dict(public_members())
    returns = {
        name: value.__annotations__.get("return") for name, value in members.items() if inspect.isfunction(value)
    }
    ours = [(name, kind) for name, hint in returns.items() for kind in classes_in(hint)]
    ours = [(name, kind) for name, kind in ours if kind.__module__.startswith((*TOOLS, "quintet"))]
    assert len(ours) > 30
    assert {name for name, kind in ours if kind not in members.values()} == set()


@pytest.mark.parametrize("tool", TRAIN)
def test_a_model_travels_whole_or_as_its_path(tool, tmp_path):
    model, path = saved(tool, tmp_path)
    expected, light = shown(answer(model)), pickle.dumps(model)
    assert len(light) < 600 and str(path).encode() in light
    assert shown(answer(pickle.loads(light))) == shown(answer(travelled(trained(tool)))) == expected
    path.unlink()
    assert shown(answer(travelled(model))) == expected
    with pytest.raises(DataError, match="no such file"):
        pickle.loads(light)
    path.write_bytes(b"another")
    with pytest.raises(DataError, match="has changed"):
        pickle.loads(light)


def test_workers_take_models_and_return_results(tmp_path):
    models = [saved(tool, tmp_path)[0] for tool in TRAIN]
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        results = pool.map_async(answer, models).get(600)
    assert list(map(shown, results)) == [shown(answer(model)) for model in models]


def test_an_arpa_model_travels_as_its_path(tmp_path):
    trained("pylm").save(tmp_path / "model.arpa.gz")
    model = pylm.load_model(tmp_path / "model.arpa.gz")
    assert len(pickle.dumps(model)) < 600 and answer(travelled(model)) == answer(model)


def test_a_changed_weight_travels_and_stays_with_its_model(tmp_path):
    model, _ = saved("astarparse", tmp_path)
    first = travelled(model)
    before, model.weight = model.weight, 3.25
    assert (travelled(model).weight, first.weight, travelled(first).weight) == (3.25, before, before)


def test_a_parsers_tagger_and_tokeniser_travel():
    model = trained("npparse")
    assert travelled(model.tagger).tag(["Hi"]) == model.tagger.tag(["Hi"])
    assert travelled(model.tokenizer.with_abbreviations(["xyz."])).words("An xyz. b") == ["An", "xyz.", "b"]


def test_a_matcher_and_a_decoder_travel_with_their_settings(tmp_path):
    model, _ = saved("overlapmt", tmp_path)
    matcher = overlapmt.Matcher(model, glossary=io.StringIO("comité\tboard\n"), enforce_glossary=True)
    decoder = overlapmt.Decoder(trained("pylm"))
    expected = decoder.decode(matcher.match("Le comité dort."))
    found = travelled(decoder).decode(travelled(travelled(matcher).match("Le comité dort.")))
    assert "board" in expected.text and shown(found) == shown(expected)
    assert travelled(expected).confidence == expected.confidence


def test_a_tree_of_any_depth_travels():
    tree = astarparse.Tree("NN", word="deep", lemma="depth")
    for _ in range(5000):
        tree = astarparse.Tree("NP", [astarparse.Tree("DT", word="a"), tree], head=1)
    other = travelled(tree)
    assert (str(other), other.head, other.leaves()[-1].lemma) == (str(tree), 1, "depth")


def as_tei(documents):
    teiurs.write(documents, output := io.BytesIO())
    return output.getvalue()


@pytest.mark.parametrize("names", [["letter.xml"], ["story.ann"], ["letter.xml", "story.ann"]], ids=" ".join)
def test_documents_travel_with_their_markup(names):
    data = as_tei([document for name in names for document in teiurs.read(EXAMPLES / "teiurs" / name)])
    documents = list(teiurs.read(io.BytesIO(data)))
    others = list(map(travelled, documents))
    assert others == documents and as_tei(others) == as_tei(documents)


@pytest.mark.parametrize("tool", TRAIN)
def test_a_model_that_is_overwritten_refuses_to_answer(tool, tmp_path):
    model, path = saved(tool, tmp_path)
    answer(model)
    shutil.copy(EXAMPLES / "pylm/test.txt", path)
    for use in (answer, copy.deepcopy, lambda model: model.save(io.BytesIO())):
        with pytest.raises(DataError, match="overwritten while in use"):
            use(model)


def test_text_mode_files_and_a_replaced_standard_output_serve_as_binary_ones():
    model, text = trained("npparse"), "Café ouvert.\n"
    npparse.parse_file(
        model, io.BytesIO(text.encode()), source_format="text", records=RecordOptions(output=(data := io.BytesIO()))
    )
    records = RecordOptions(output=(written := io.StringIO()), encoding="latin-1")
    npparse.parse_file(model, io.StringIO(text), source_format="text", records=records)
    with contextlib.redirect_stdout(printed := io.StringIO()):
        npparse.parse_file(model, io.TextIOWrapper(io.BytesIO(text.encode("cp1252")), "cp1252"), source_format="text")
    assert "\tCafé\t" in printed.getvalue() == written.getvalue() == data.getvalue().decode()


def test_the_declaration_of_xml_that_is_already_text_is_ignored():
    xml = '<?xml version="1.0" encoding="ISO-8859-1"?><TEI xmlns="http://www.tei-c.org/ns/1.0"><text><p>Café</p></text></TEI>'
    assert next(iter(teiurs.read(io.StringIO(xml)))).text.strip() == "Café"


def test_a_model_needs_a_binary_file(tmp_path):
    model, path = saved("npparse", tmp_path)
    with open(path, encoding="utf-8") as file, pytest.raises(DataError, match="open it with 'rb'"):
        npparse.load_model(file)
    with pytest.raises(UsageError, match="open it with 'wb'"):
        model.save(io.StringIO())


def words_in(picture):
    return {text.text for text in etree.fromstring(picture).iter("{*}text")}


@pytest.mark.parametrize("tool", ["npparse", "astarparse"])
def test_parses_draw_themselves_and_as_their_files_are_drawn(tool):
    package, model = importlib.import_module(tool), trained(tool)
    sentences, parse = model.parse_text(TEXT), model.parse(["The", "cat", "sleeps", "."])
    trees = [parse[0], parse[0].tree] if tool == "astarparse" else []
    for result in (sentences, sentences[0], parse, travelled(parse), *trees):
        package.draw_trees(result, target_format="svg", records=RecordOptions(output=(picture := io.StringIO())))
        assert result._repr_svg_() == picture.getvalue() and "cat" in words_in(picture.getvalue())
    package.parse_file(
        model, io.StringIO(TEXT), source_format="text", records=RecordOptions(output=(file := io.StringIO()))
    )
    drawings = [io.StringIO(), io.StringIO()]
    for given, drawing in zip((sentences, io.StringIO(file.getvalue())), drawings, strict=True):
        package.draw_trees(given, records=RecordOptions(output=drawing))
    assert "spread" in drawings[0].getvalue() == drawings[1].getvalue()


@pytest.mark.parametrize("heads", [(2, 1), ("_", "_")])
def test_a_sentence_without_a_tree_is_not_drawn(heads):
    rows = "".join(f"{at}\tword\t_\t_\t_\t_\t{head}\tdep\t_\t_\n" for at, head in enumerate(heads, 1))
    (sentence,) = npparse.read_conllu(io.StringIO(rows))
    assert sentence._repr_svg_() is None
    with pytest.raises(DataError, match="no path"):
        npparse.draw_trees(sentence)


def test_a_translation_draws_itself():
    translation = answer(trained("overlapmt"))
    assert translation.text in words_in(translation._repr_svg_())


def test_one_reference_needs_no_list():
    path = EXAMPLES / "overlapmt/test.fr"
    assert overlapmt.evaluate_translations(str(path), path) == overlapmt.evaluate_translations([path], path)


def test_a_decoder_shares_a_loaded_language_model_and_travels_with_its_path(tmp_path):
    trained("pylm").save(path := tmp_path / "small.pylm", target_format="compact")
    decoder = overlapmt.Decoder(model := pylm.load_model(path))
    assert type(decoder.lm) is overlapmt.LanguageModel and decoder.lm.order == model.order
    assert overlapmt.Decoder(decoder.lm).lm is decoder.lm and overlapmt.Decoder().lm is None
    assert decoder.lm.sizes == model.info()["counts"]["ngrams"]  # As in the first release.
    assert str(path).encode() in pickle.dumps(decoder)
    lattice = overlapmt.Matcher(trained("overlapmt")).match("Le comité dort.")
    assert shown(travelled(decoder).decode(lattice)) == shown(overlapmt.Decoder(path).decode(lattice))


@pytest.mark.parametrize(
    ("call", "remedy"),
    [
        (lambda: npparse.parse_file("my.model", EXAMPLES / "npparse/test.conllu"), "npparse.load_model"),
        (lambda: astarparse.parse_file("my.model", EXAMPLES / "astarparse/test.mrg"), "astarparse.load_model"),
        (lambda: pylm.score_file("my.model", EXAMPLES / "pylm/test.txt"), "pylm.load_model"),
        (lambda: overlapmt.Matcher("my.model"), "overlapmt.load_model"),
        (lambda: overlapmt.Matcher(trained("overlapmt")).match(["Le", "comité"]), "join its tokens"),
        (lambda: overlapmt.Decoder().decode("Le comité dort."), "Matcher.match"),
    ],
)
def test_a_path_or_text_in_place_of_an_object_is_told_how_to_get_one(call, remedy):
    with pytest.raises(UsageError, match=remedy):
        call()
