"""The text of a case under the app's edits, and the forms and drawings that come from it."""

import random
import tomllib
from pathlib import Path

import pytest

import remblai
from remblai.app import laboratory
from remblai.app.document import Document
from remblai.app.editing import Edit, apply, edited, typed
from remblai.app.folder import Folder
from remblai.app.forms import forms
from remblai.app.review import review
from remblai.app.starting import STARTERS
from remblai.case.reading.shipped import copy_shipped, shipped_cases
from remblai.case.schema.materials.material import MODELS

BANK = (Path(__file__).parent / "bank.toml").read_text(encoding="utf-8")
MOTORWAY = (Path(__file__).parents[1] / "case" / "motorway.toml").read_text(encoding="utf-8")


def opened(folder, content, name="case.toml"):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return Document(Folder(folder), folder / name)


def put(*key, value):
    return Edit(op="set", key=key, value=value)


@pytest.mark.parametrize(
    ("edit", "old", "new"),
    [
        (put("materials", "clay", "phi", value=22), "phi = 24", "phi = 22"),
        (put("materials", "sand", "psi", value=3), "phi = 33\n", "phi = 33\npsi = 3\n"),
        (put("mesh", "order", value=4), "mesh.size = 4\n", "mesh.size = 4\nmesh.order = 4\n"),
        (put("instruments", "plate", "from", value=9), "at = [0, 0] }", "at = [0, 0], from = 9 }"),
        (put("solver", "step_scale", value=2), "\n[materials.clay]", "\n[solver]\nstep_scale = 2\n\n[materials.clay]"),
        (Edit(op="remove", key=("materials", "sand")), BANK[BANK.index("[materials.sand]") : BANK.index("# Half")], ""),
        (Edit(op="remove", key=("stages", 0)), '[[stages]]\nname = "initial"\nkind = "k0"\n\n', ""),
    ],
)
def test_an_edit_changes_only_its_own_text(edit, old, new):
    assert edited(BANK, [edit], tomllib.loads(BANK)) == BANK.replace(old, new)


def test_a_stage_that_moves_takes_its_comment():
    text = edited(BANK, [Edit(op="move", key=("stages", 1), value=2)], tomllib.loads(BANK))
    assert 'steps = 6\n\n# In one season.\n[[stages]]\nname = "fill"' in text


def keys_of(value, key=()):
    for part, item in value.items() if isinstance(value, dict) else enumerate(value):
        yield (*key, part), item
        yield from keys_of(item, (*key, part)) if isinstance(item, dict | list) else ()


@pytest.mark.parametrize("text", [BANK, MOTORWAY], ids=["headers", "inline"])
def test_any_edit_gives_the_tables_that_it_should(text):
    chance, expected, comments = random.Random(1), tomllib.loads(text), text.count("#")
    for number in range(20):
        key, value = chance.choice(list(keys_of(expected)))
        if isinstance(value, dict):
            edit = put(*key, f"né {number}", value=chance.choice([1.5, {"a": [1]}, 'a "}" b']))
        elif isinstance(value, list):
            edit = Edit(op="insert", key=(*key, chance.randint(0, len(value))), value=value[0])
        else:
            edit = put(*key, value=number)
        text = edited(text, [edit], tomllib.loads(text))
        apply(expected, edit)
        assert (tomllib.loads(text), text.count("#")) == (expected, comments)


def test_values_are_typed_without_quotes():
    texts = ("20 MPa", "1e-3", ".5", "[3 m2/year, 2]", "{ by_depth = [[0, 1]] }", "1\nb = 2")
    assert [typed(text) for text in texts] == [
        "20 MPa",
        1e-3,
        0.5,
        ["3 m2/year", 2],
        {"by_depth": [[0, 1]]},
        "1\nb = 2",
    ]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252", "utf-16"])
def test_a_file_from_windows_keeps_its_line_ends_and_is_undone_to_the_byte(tmp_path, encoding):
    text = BANK.replace("cautious", "mesuré").replace("\n", "\r\n")
    document = opened(tmp_path, text.encode(encoding))
    for phi in (2, 22):
        document.edit([put("materials", "clay", "phi", value=phi)], gesture="typing")
    assert document.path.read_bytes().decode(encoding.replace("16", "8")) == text.replace("phi = 24", "phi = 22")
    document.step(back=True)
    assert document.path.read_bytes() == text.encode(encoding)


def test_a_code_page_that_may_be_misread_is_never_lost(tmp_path):
    original = BANK.replace("A bank", "Зуто Босиде").encode("cp1251")
    document = opened(tmp_path, original)
    document.edit([put("materials", "clay", "phi", value=22)])
    assert document.path.read_bytes() == (changed := original.replace(b"phi = 24", b"phi = 22"))
    document.edit([put("description", value="\N{MOUNTAIN}")])
    assert document.case().description == "\N{MOUNTAIN}"
    assert (tmp_path / "case-before-utf-8.txt").read_bytes() == changed


def test_text_that_is_typed_never_overwrites_another_program(tmp_path):
    document = opened(tmp_path, BANK)
    version = document.version()
    document.path.write_text(f"{BANK}# mine\n")
    with pytest.raises(remblai.InputError, match="another program"):
        document.rewrite(BANK, version)
    document.edit([put("title", value="B")])
    assert document.path.read_text().endswith("# mine\n")


def test_a_variant_is_edited_and_its_base_is_not(tmp_path):
    opened(tmp_path, BANK, "base.toml")
    document = opened(tmp_path, 'extends = "base.toml"\n')
    document.edit([put("regions", "fill", "polygon", 2, 0, value=7), put("stages", 1, "duration", value=9)])
    case = document.case()
    assert (case.regions["fill"].polygon[1:3], case.stages[1].duration) == (((12, 0), (7, 2)), 9)
    with pytest.raises(remblai.InputError, match="extends"):
        document.edit([Edit(op="remove", key=("water",))])
    assert (tmp_path / "base.toml").read_text() == BANK


def test_a_new_name_or_a_deletion_is_followed_through_the_case(tmp_path):
    document = opened(tmp_path, MOTORWAY)
    before = document.case()
    document.edit([Edit(op="rename", key=("materials", "clay"), value="argile")])
    document.edit([Edit(op="rename", key=("drains", "pvd"), value="wicks")])
    case = document.case()
    assert (case.regions["clay"].material, list(case.stages[1].drains)) == ("argile", ["wicks"])
    assert case.drains["wicks"].polygon == before.drains["pvd"].polygon
    document.edit([Edit(op="remove", key=("drains", "wicks"))])
    assert document.case().stages[1].drains == {}


def test_each_handle_of_an_embankment_or_a_log_goes_where_it_is_dragged(tmp_path):
    def handles():
        return [handle for shape in review(document)["shapes"] for handle in shape["handles"]]

    document = opened(tmp_path, MOTORWAY.replace("berms = [{ height = 1.5, width = 6 }]\n", ""))
    before = handles()
    assert len(before) > 8
    for number, handle in enumerate(before):
        write = handle["writes"][0]
        document.edit([put(*write["key"], value=write["value"] + 0.25 * write["gain"])])
        assert handles()[number]["at"][write["axis"]] == pytest.approx(handle["at"][write["axis"]] + 0.25)
        document.step(back=True)


@pytest.mark.slow
def test_every_shipped_case_is_drawn_stage_by_stage(tmp_path):
    for name in (name for name in shipped_cases() if "/" not in name):
        shown = review(Document(Folder(tmp_path), copy_shipped(name, tmp_path / name)))
        assert shown["problems"] == []
        assert len(shown["timeline"]) == len(shown["tables"]["stages"])
        assert {shape["key"][1] for shape in shown["shapes"] if shape["key"][0] == "regions"} >= {
            *shown["timeline"][-1]["tops"]
        }


def test_the_timeline_follows_a_history_of_filling(tmp_path):
    road = review(Document(Folder(tmp_path), copy_shipped("road", tmp_path)))["timeline"]
    assert [(stage["end"], stage["tops"].get("fill")) for stage in road[:2]] == [(0, None), (365, 3)]


def test_a_felled_tree_is_gone_from_the_later_stages(tmp_path):
    shown = review(Document(Folder(tmp_path), copy_shipped("seasons", tmp_path)))
    assert [stage["roots"] for stage in shown["timeline"]] == [["tree"]] * 3 + [[]]


def test_files_are_named_from_the_folder_of_the_case_and_stay_so_when_edited(tmp_path):
    base = copy_shipped("seasons", tmp_path / "base")
    assert review(Document(Folder(tmp_path), base))["tables"]["roots"]["tree"]["transpiration"] == "climate.csv"
    document = opened(tmp_path, 'extends = "base/case.toml"\n')
    document.edit([Edit(op="set", key=("stages", 0, "name"), value="start")])  # which copies the stages in
    assert tomllib.loads(document.text())["stages"][1]["conditions"]["surface"]["rain"] == "base/climate.csv"
    assert review(document)["problems"] == []


@pytest.mark.parametrize("name", ["dam", "levee"])  # the embankment is run in the browser
def test_a_short_form_gives_a_sound_case_that_owns_up_to_its_soils(tmp_path, name):
    starter = STARTERS[name].read(STARTERS[name].example | {"title": 'A "{{ 1 }}"\n[x]'})
    prepared = remblai.prepare(opened(tmp_path, starter.text(name)).case())
    assert prepared.case.title == starter.title
    assert ["placeholders, not data" in warning for warning in prepared.warnings] == [True]


def test_the_forms_and_the_laboratory_follow_the_schema():
    described, laws = forms(), laboratory.catalogue()["laws"]
    for model, table in MODELS.items():
        assert [field["name"] for field in described[f"model {model}"]["fields"]] == list(table.declared())
        assert set(laws[model]["start"]) >= {name for name, key in table.declared().items() if key.is_required()}
    phi = next(field for field in described["model mohr_coulomb"]["fields"] if field["name"] == "phi")
    assert (phi["kind"], phi["unit"], phi["help"]) == ("number", "degrees", "Effective friction angle.")
