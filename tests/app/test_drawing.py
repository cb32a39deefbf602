"""Editing a case in a real browser."""

import tomllib

import pytest

from remblai.case.reading.shipped import copy_shipped
from tests.app.rig import pixel_of, press

expect = pytest.importorskip("playwright.sync_api").expect


def saved(page, case, holds):
    """The file's tables, once they hold what is waited for."""
    for _ in range(1200):
        if holds(tables := tomllib.loads(case.read_text(encoding="utf-8"))):
            expect(page.locator(".file small")).to_have_text("Saved")
            return tables
        page.wait_for_timeout(50)
    raise AssertionError(case.read_text(encoding="utf-8"))


def drag(page, start, end):
    page.mouse.move(*pixel_of(page, *start))
    page.mouse.down()
    page.mouse.move(*pixel_of(page, *end), steps=3)
    page.mouse.up()


def test_a_dragged_corner_changes_the_file_and_keeps_its_comments(app, page, case):
    before = case.read_text()
    app.open(page, case.name)
    drag(page, (6, 2), (7.02, 2.98))
    saved(page, case, lambda tables: tables["regions"]["fill"]["polygon"][2] != [6, 2])
    assert case.read_text() == before.replace("[6, 2],", "[7, 3],")

    page.keyboard.press("Control+z")
    expect(page.locator('[data-at="6,2"]')).to_be_visible()
    assert case.read_text() == before
    press(page, "Redo (Ctrl+Y)")
    page.locator('[data-at="7,3"]').click()
    page.get_by_label("Typed coordinates").fill("7.125, 3")
    page.keyboard.press("Enter")
    expect(page.locator('[data-at="7.125,3"]')).to_be_visible()
    assert case.read_text() == before.replace("[6, 2],", "[7.125, 3],")

    drag(page, (0, 0), (0, -1))  # a corner of both regions, with the plate on it
    tables = saved(page, case, lambda tables: tables["regions"]["fill"]["polygon"][0] == [0, -1])
    assert tables["regions"]["clay"]["polygon"][3] == tables["instruments"]["plate"]["at"] == [0, -1]


def test_a_wrong_value_shows_at_its_field_and_on_the_drawing(app, page, case):
    app.open(page, case.name)
    press(page, "clay")
    field = page.get_by_label("materials.clay.phi")
    field.fill("95")
    expect(page.locator(".inspector .problem")).to_contain_text("below 80 degrees")
    expect(page.locator(".shape.faulty")).to_have_attribute("data-shape", '["regions","clay"]')
    assert "phi = 95  # cautious" in case.read_text()
    press(page, "Run")
    expect(page.get_by_role("alert")).to_contain_text("Mend")

    field.fill("26 deg")
    expect(page.locator(".shape.faulty")).to_have_count(0)
    assert 'phi = "26 deg"  # cautious' in case.read_text()
    drag(page, (12, 0), (12, -3))  # into the clay
    expect(page.locator(".finding.bad")).to_contain_text("overlap")
    expect(page.locator(".shape.faulty")).to_have_count(2)


def test_a_change_in_a_text_editor_shows_at_once(app, page, case):
    app.open(page, case.name)
    before = case.read_text()
    case.write_text(before.replace("[6, 2]", "[5, 2]"))
    expect(page.locator('[data-at="5,2"]')).to_be_visible()
    case.write_text(before.replace("nu = 0.3", "nu = 0,3", 1))
    expect(page.locator(".finding.bad")).to_contain_text("decimal point")
    page.get_by_label("The case file").fill(before)
    expect(page.locator('[data-at="6,2"]')).to_be_visible()
    assert case.read_text() == before


def test_each_tool_adds_what_the_case_can_run_with(app, page, case):
    app.open(page, case.name)
    for tool, group, count, points in (
        ("Layer", "regions", 3, [(0, -8), (30, -8), (30, -10), (0, -10)]),
        ("Fill", "regions", 4, [(12, 0), (18, 0), (15, 1), (9, 1)]),
        ("Drains", "drains", 1, [(0, 0), (12, -6)]),
        ("Sheet", "reinforcement", 1, [(0, 0), (12, 0)]),
        ("Load", "lines", 1, [(0, 2), (6, 2)]),
        ("Instrument", "instruments", 2, [(6, 0)]),
    ):
        press(page.locator(".toolbar"), tool)
        for point in points:
            page.mouse.click(*pixel_of(page, *point))
        page.keyboard.press("Enter")
        saved(page, case, lambda tables, group=group, count=count: len(tables.get(group, ())) == count)
    press(page.locator(".toolbar"), "Water")
    page.get_by_label("Typed coordinates").fill("3, -0.75")
    page.keyboard.press("Enter")
    page.keyboard.press("Enter")
    tables = saved(page, case, lambda tables: tables["water"]["level"] == -0.75)
    assert tables["regions"]["fill_2"]["polygon"] == [[12, 0], [18, 0], [15, 1], [9, 1]]
    assert tables["stages"][1]["place"] == ["fill", "fill_2"]
    assert tables["stages"][1]["drains"] == {"bands": True}
    assert tables["stages"][3]["conditions"] == {"load": {"pressure": 10}}

    page.get_by_title("Show the mesh").click()
    expect(page.locator("path.mesh")).to_be_visible()
    expect(page.locator(".finding.bad")).to_have_count(0)
    fill = page.locator("""[aria-label="The section"] [data-shape='["regions","fill"]'] .soil""")
    page.locator(".stage", has_text="1. initial").click()
    expect(fill).to_have_attribute("d", "")
    page.locator(".stage", has_text="2. fill").click()
    expect(fill).not_to_have_attribute("d", "")


def test_names_are_text(app, page, case):
    name = '<img src=x onerror="document.body.id=1">'
    app.open(page, case.name)
    page.get_by_label("title").fill(name)
    press(page, "sand")
    page.get_by_label("Name", exact=True).fill(name)
    page.keyboard.press("Enter")
    expect(page.locator(".tree .item", has_text=name)).to_be_visible()
    assert saved(page, case, lambda tables: name in tables["materials"])["regions"]["fill"]["material"] == name
    press(page, "Start")
    expect(page.locator(".entry", has_text=case.name)).to_contain_text("<img src=x")
    expect(page.locator("main img")).to_have_count(0)


def test_a_closed_tab_loses_no_edit(app, page, case):
    app.open(page, case.name)
    press(page, "clay")
    page.get_by_label("materials.clay.c", exact=True).fill("11")
    other = page.context.new_page()
    page.close(run_before_unload=True)
    app.open(other, case.name)
    assert saved(other, case, lambda tables: tables["materials"]["clay"]["c"] == 11)


def test_a_tree_is_drawn_until_it_is_felled(app, page):
    copy_shipped("seasons", app.folder / "felling")
    app.open(page, "felling/case.toml")
    expect(page.locator(".stage", has_text="second summer").locator(".stems")).to_have_count(1)
    expect(page.locator(".stage", has_text="felled").locator(".soil").first).to_be_attached()
    expect(page.locator(".stage", has_text="felled").locator(".stems")).to_have_count(0)
