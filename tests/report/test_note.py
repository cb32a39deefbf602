"""The calculation note: what its reader must find, on the page and on paper."""

import shutil
import subprocess
from itertools import pairwise
from pathlib import Path
from types import SimpleNamespace
from typing import get_args

import numpy as np
import pytest
from matplotlib.figure import Figure

import remblai
from remblai.case.schema.report import Lead, PictureName
from remblai.commands import main
from remblai.io.results.warnings import gathered
from remblai.pictures.fields import FIELDS
from remblai.pictures.focus import span_of_works
from remblai.pictures.ponds import highest_ponds, ponds_at
from remblai.pictures.site import walk
from remblai.report import blocks, pdf
from remblai.report.templating import as_page
from remblai.report.timeline import Timeline
from remblai.report.typed import typed_inputs
from remblai.report.wording import in_print
from tests.report.test_report import section, words
from tests.running.columns import column, crushed_block

MARKUP = r'#panic("x") $x^$ \n *b* _i_ `r` <l> @ref [c] // -- Żółć Насыпь φ 堤防 제방'
LONG = "a_very_long_name_with_no_spaces_in_it_" * 5
needs_pdftotext = pytest.mark.skipif(not shutil.which("pdftotext"), reason="it reads the PDF back")


def sheets_of(path):
    text = subprocess.run(["pdftotext", "-raw", path, "-"], capture_output=True, check=True).stdout.decode()
    return [" ".join(sheet.split()) for sheet in text.split("\f")[:-1]]


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    changes = {
        "title": MARKUP,
        "description": "= Not a heading\n- nor a list " + LONG,
        "report": {"job": MARKUP, "author": "#author", "checker": "$checker$", "revision": 3},
        "report.lead": {"field": "pore_pressure", "stage": "fill"},
        "unconfirmed.placeholders": ["clay.E is a guess"],
        "materials.clay.E": "2 MPa",
    }
    return remblai.run(column(changes), tmp_path_factory.mktemp("note"))


@pytest.fixture(scope="module")
def printed(results):
    with pytest.raises(SystemExit) as ended:
        main(["report", str(results.folder), "--pdf"])
    assert not ended.value.code
    return results.folder / "report.pdf"


@needs_pdftotext
def test_users_text_stays_text_on_paper(printed):
    first = sheets_of(printed)[0]
    assert first.count(MARKUP) == 2
    for text in ("Author #author", "Checker $checker$", "Revision 3", "= Not a heading - nor a list"):
        assert text in first
    assert LONG in first.replace(" ", "")


@needs_pdftotext
def test_paper_has_the_sections_of_the_page_where_its_contents_say(results, printed):
    sheets, page = sheets_of(printed), results.report.read_text(encoding="utf-8")
    titles = [part.partition("</h2>")[0] for part in page.split("<h2>")[1:]]
    assert titles[:2] == ["Checks", "Main results"] and titles.index("Inputs") < titles.index("Fields")
    contents = "".join(sheets[0].partition("Contents")[2].replace(".", "").split())
    for number, title in enumerate(titles, 1):
        sheet = max(n for n, text in enumerate(sheets, 1) if f"{number} {title}" in text)
        assert f"{number}{title}{sheet}".replace(" ", "") in contents
    for number, sheet in enumerate(sheets, 1):
        assert f"Page {number} of {len(sheets)}" in sheet and "Unconfirmed inputs" in sheet


def test_the_page_opens_with_its_doubts_and_the_picture_that_the_case_names(results):
    page = results.report.read_text(encoding="utf-8")
    assert "Placeholder: clay.E is a guess" in words(page.partition("</header>")[0])
    assert words(section(page, "results")).startswith("Main results Pore pressure at the end of “fill”")
    assert "E 2 MPa" in words(section(page, "inputs"))


@needs_pdftotext
def test_a_failed_stage_and_the_check_that_it_stopped_head_the_note():
    case = crushed_block()
    check = remblai.Stage(name="final", kind="safety", method="bishop", required=1.3)
    run = remblai.run(case.model_copy(update={"stages": (*case.stages, check)}), report=False)
    sheets = sheets_of(remblai.write_report(run, pdf=True))
    assert all("Soil failure · A required check fails" in sheet for sheet in sheets)
    assert "The run did not reach it" in sheets[0] and "1.30 FAIL" in sheets[0]


@needs_pdftotext
def test_results_of_the_first_release_give_a_note(tmp_path):
    folder = shutil.copytree(Path(__file__).parents[1] / "promises/released/results", tmp_path / "old")
    text = " ".join(sheets_of(remblai.write_report(remblai.open_results(folder), tmp_path / "note.pdf")))
    assert all(part in text for part in ("remblai élevé", "3.84", "Measured and computed", "Remblai 0.1.0"))


def test_a_new_run_removes_its_pdf_but_never_a_signed_one(results, printed, tmp_path):
    folder = shutil.copytree(results.folder, tmp_path / "again")
    remblai.run(results.case, folder, resume=True, report=False)
    assert not (folder / "report.pdf").exists()
    signed = printed.read_bytes() + b"\n1 0 obj <</Type/Sig>> endobj\n%%EOF\n"
    (folder / "report.pdf").write_bytes(signed)
    again = remblai.run(results.case, folder, resume=True, report=False)
    with pytest.raises(remblai.InputError, match="signed or marked up"):
        remblai.write_report(again, pdf=True)
    assert (folder / "report.pdf").read_bytes() == signed


def test_without_typst_the_message_says_how_to_install_it(results, monkeypatch):
    monkeypatch.setattr(pdf, "find_spec", lambda name: None)
    with pytest.raises(remblai.InputError, match=r'pip install "remblai\[pdf\]"'):
        remblai.write_report(results, pdf=True)


@needs_pdftotext
def test_every_block_of_text_is_in_both_and_a_wide_table_loses_no_column(tmp_path):
    wide = blocks.Table([(f"head{n}", "") for n in range(30)], [[f"cell{n}" for n in range(30)]])
    made = [
        "Alpha",
        *(kind(f"{kind.__name__}Text") for kind in (blocks.Code, blocks.Caution, blocks.Heading, blocks.Note)),
        blocks.Status("stopped", "Bravo", "Charlie", ["Delta"]),
        blocks.Folded("Echo", [blocks.Bullets(["Foxtrot"]), blocks.Cards([blocks.Headline("Golf", "1", "m", "")])]),
        blocks.OnScreen(["Hotel"]),
        wide,
    ]
    contents = blocks.Contents("Kind", "Title", [], [blocks.Section("one", "One", made)], "Foot")
    (tmp_path / "note.pdf").write_bytes(pdf.as_pdf(contents))
    paper, page = (set(text.split()) for text in (*sheets_of(tmp_path / "note.pdf"), words(as_page(contents))))
    expected = {"Alpha", "CodeText", "CautionText", "HeadingText", "NoteText", "Bravo", "Charlie", "Delta", "Echo"}
    assert expected | {"Foxtrot", "Golf", *wide.rows[0]} <= paper & page
    assert "Hotel" in page - paper


def inputs_of(case, typed=None):
    summary = {"typed": case.origin.typed if typed is None else typed}
    tables = typed_inputs(SimpleNamespace(summary=summary, prepared=remblai.prepare(case)))
    return {(table.title, row.name): f"{row.value} {row.unit}".strip() for table in tables for row in table.rows}


def test_inputs_are_printed_as_they_were_typed():
    changes = {
        "materials.clay.cv": ["30 ft2/year", "1.5 m2/year"],
        "materials.clay.POP": {"by_depth": [[0, "0.3 bar"], ["800 cm", 20]]},
        "stages.fill.history.1.duration": "2 weeks",
        "materials.sand.nu": "30 %",
    }
    found = inputs_of(remblai.load("road", changes))
    assert found["Material clay", "cv"] == "30 ft²/year, 1.5 m²/year"
    assert found["Material clay", "POP"] == "(0, 0.3 bar), (800 cm, 20)"
    assert "duration 2 weeks" in found["Stage fill", "history.1"]
    assert "duration 14 days" in found["Stage fill", "history.2"]
    assert [found["Material sand", key] for key in ("E", "nu", "c")] == ["15 MPa", "30 %", "3 kPa"]
    assert (found["Stage service", "duration"], found["Drains bands", "width"]) == ("30 years", "100 mm")


def test_typed_text_that_is_no_longer_in_force_is_not_printed():
    stale = remblai.load("road").origin.typed
    found = inputs_of(remblai.load("road", {"materials.sand.E": 22000, "materials.clay.cv": "7 m2/year"}), stale)
    assert (found["Material sand", "E"], found["Material clay", "cv"]) == ("22000 kPa", "7 m²/year")


def test_a_warning_is_said_once_with_its_stages_and_the_range_of_its_figures():
    stages = [f"lift {number}" for number in range(1, 21)]
    uplift = [f'Stage "lift {n}": The factor is {1.1 - n / 100:.2f} in "clay 2" at x = 5.' for n in range(2, 19)]
    other = 'Stage "lift 20": The factor is 1.05 in "clay 3" at x = 5.'
    assert gathered(["Of the case, 1.", "Of the case, 2.", *uplift, other], stages) == [
        "Of the case, 1.",
        "Of the case, 2.",
        'Stages 2 to 18: The factor is [0.92 to 1.08] in "clay 2" at x = 5.',
        other,
    ]


def test_backticks_leave_a_message_but_not_a_name():
    assert in_print('Stage "a `b`" did not meet its `until`.') == 'Stage "a `b`" did not meet its “until”.'


def test_a_century_does_not_hide_a_year_or_a_month():
    days = np.cumsum([0, 0, 365, 183, 36525, 30])
    stages = [SimpleNamespace(start_time=start, time=end) for start, end in pairwise(days)]
    case = SimpleNamespace(analysis=SimpleNamespace(start=None))
    axes = Figure().add_subplot()
    Timeline([SimpleNamespace(stages=stages, history=SimpleNamespace(time=days), case=case)]).dress(axes)
    shares = (axes.transScale + axes.transLimits).transform([(day, 0) for day in days[1:]])[:, 0]
    assert np.diff(shares).min() > 0.12


@pytest.fixture(scope="module")
def levee():
    """3 m high, from x = 0 to 21, in a model 500 m wide."""
    soil = remblai.LinearElastic(unit_weight=18, E=5000, nu=0.3, permeability="1e-6 m/s")
    flood = {"river": {"reservoir": [[0, 0.5], [5, 2.0], [10, 0.5]]}}
    case = remblai.Case(
        mesh={"size": 10},
        water={"level": 0},
        materials={"soil": soil},
        regions={
            "ground": {"material": "soil", "polygon": [[-200, -8], [300, -8], [300, 0], [-200, 0]]},
            "bank": {"material": "soil", "polygon": [[0, 0], [21, 0], [12, 3], [9, 3]]},
        },
        lines={"river": {"points": [[-200, 0], [0, 0], [9, 3]]}},
        stages=[
            {"name": "initial", "kind": "gravity"},
            {"name": "flood", "kind": "consolidation", "duration": 8, "conditions": flood},
            {"name": "after", "kind": "consolidation", "duration": 8},
        ],
    )
    return remblai.prepare(case)


def test_a_levee_in_a_wide_model_fills_its_pictures(levee):
    left, right = span_of_works(levee)
    assert left < 0 and right > 21 and right - left < 3 * 21


def test_each_stage_shows_its_own_flood(levee):
    dry, flood, after = walk(levee)
    assert not highest_ponds(dry, 0, 0)
    (peak,), (rising,), (falling,) = highest_ponds(flood, 0, 8), ponds_at(flood, 2.5), highest_ponds(after, 8, 16)
    assert [peak.level, rising.level, falling.level] == pytest.approx([2.0, 1.25, 1.1])
    assert peak.bed[..., 0].max() == pytest.approx(6)  # the shore, on a slope of 1 in 3


def test_any_field_can_lead_and_a_wrong_stage_is_told():
    assert set(FIELDS) <= set(get_args(PictureName))
    assert Lead(field="ux", stage="fill").position(["fill 1", "fill 1 pause", "fill more", "end"]) == 1
    (warning,) = remblai.prepare(column({"report.lead": {"field": "ux", "stage": "fil"}})).warnings
    assert 'there is no stage "fil"' in warning and '"fill"' in warning
