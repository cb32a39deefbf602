"""Roots in the drawings of a case."""

import io

import numpy as np
import pytest
import shapely
from matplotlib.colors import to_rgb
from PIL import Image

import remblai
from remblai.app.shapes import shapes_of
from remblai.case.drawing.root_zone import root_zone
from remblai.pictures.check import section_picture, stages_picture
from remblai.pictures.symbols import ROOTS


def test_the_zone_follows_a_step_and_stops_at_the_base_and_the_side():
    ground = np.array([[0, -1], [10, -1], [10, 0], [4, 0], [4, 3], [0, 3]], float)
    sides = np.stack([ground, np.roll(ground, 1, axis=0)], axis=1)
    zone = shapely.make_valid(shapely.Polygon(root_zone(sides, (1, 20), 2)))
    assert (zone.area, zone.bounds) == (pytest.approx(3 * 2 + 6 * 1), (1, -1, 10, 3))
    assert not len(root_zone(sides, (11, 20), 2))


@pytest.mark.parametrize("draw", [section_picture, stages_picture])
def test_roots_are_drawn(draw):
    def green(case):
        pixels = np.asarray(Image.open(io.BytesIO(draw(remblai.prepare(case)))).convert("RGB"), float)
        return (np.abs(pixels - 255 * np.array(to_rgb(ROOTS))).max(axis=2) < 12).sum()

    case = remblai.load("seasons")
    assert green(case) > 100 > 10 * green(case.model_copy(update={"roots": {}}))


def test_the_app_has_their_shape():
    case = remblai.load("seasons")
    (shape,) = (shape for shape in shapes_of({}, case, []) if shape["key"] == ("roots", "tree"))
    assert shapely.Polygon(shape["points"]).area == pytest.approx(10 * 3.5)
    assert shape["handles"][0]["at"] == (3, 0.5)
