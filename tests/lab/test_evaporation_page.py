"""The files and pictures of a column of soil under the weather."""

import numpy as np
import pytest

import remblai
from remblai.lab.evaporation_page import panels_of
from tests.verification.test_atmosphere import SILT, air

COLUMN = {"material": SILT, "depth": 0.5, "duration": 3, "weather": [air(net_radiation=12)], "water_table": 6}


@pytest.fixture(scope="module")
def result():
    return remblai.run_evaporation(COLUMN)


def test_the_pictures_agree_with_the_balance(result):
    panels = {panel.title: {stroke.label: stroke for stroke in panel.strokes} for panel in panels_of(result)}
    totals, profiles = panels["Total evaporation"], panels["Water content"]
    assert totals["Actual"].y[-1] == pytest.approx(result.water_balance["evaporation"])
    assert totals["Potential"].y[-1] > totals["Actual"].y[-1]
    gained = 10 * np.trapezoid(profiles["Day 3"].x - profiles["Day 0"].x, profiles["Day 0"].y)
    assert gained == pytest.approx(result.water_balance["stored"], rel=0.01)
    assert len(result.figure().axes) == len(panels)


def test_only_its_own_files_are_replaced(result, tmp_path):
    result.write(tmp_path)
    result.write(tmp_path)
    assert "Rate of evaporation" in (tmp_path / "evaporation.html").read_text(encoding="utf-8")
    (tmp_path / "surface.csv").write_text("day,rain (mm/day)\n0,1\n")
    with pytest.raises(remblai.InputError, match="did not write it"):
        remblai.run_evaporation(COLUMN, tmp_path)
    assert (tmp_path / "surface.csv").read_text() == "day,rain (mm/day)\n0,1\n"


def test_a_column_that_stops_at_once_still_has_its_page(monkeypatch, tmp_path):
    monkeypatch.setattr("fem.water.atmosphere._MOST_STEPS", 0)
    assert remblai.run_evaporation(COLUMN, tmp_path).message
    assert "No solution was found" in (tmp_path / "evaporation.html").read_text(encoding="utf-8")
