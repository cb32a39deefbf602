"""Panels for a page: still ones, or ones whose moving parts a slider redraws."""

import io
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from remblai.pictures.panels import Mover, Panel, backdrop
from remblai.pictures.style import styled
from remblai.report.chart import Chart

MOMENTS = 121  # places of a slider


class MovingChart(NamedTuple):
    title: str
    svg: bytes
    size: tuple[float, float]  # of the picture, in the units of the shapes
    movers: list[dict[str, Any]]  # `colour`, `dot`, and an SVG path for each moment in `shapes`


class Slider(NamedTuple):
    charts: list[MovingChart]
    captions: list[str]  # one for each moment
    label: str


def still_charts(panels: Sequence[Panel]) -> list[Chart]:
    with styled():
        return [Chart(panel.title, _svg(backdrop(panel)[0])) for panel in panels]


def slider(panels: Sequence[Panel], captions: Sequence[str], label: str = "Along the path") -> Slider:
    with styled():
        return Slider([_moving(panel) for panel in panels], list(captions), label)


def _moving(panel: Panel) -> MovingChart:
    figure, axes = backdrop(panel)
    width, height = round(figure.bbox.width, 1), round(figure.bbox.height, 1)
    movers = [
        {"colour": mover.colour, "dot": mover.shapes.shape[1] == 1, "shapes": _paths(mover, axes, height)}
        for mover in panel.movers
    ]
    return MovingChart(panel.title, _svg(figure), (width, height), movers)


def _paths(mover: Mover, axes: Axes, height: float) -> list[str]:
    places = axes.transData.transform(mover.shapes.reshape(-1, 2)).reshape(mover.shapes.shape)
    places = np.clip(places * (1, -1) + (0, height), -1e4, 1e4)
    return [_path(shape) for shape in places]


def _path(shape: np.ndarray) -> str:
    """It ends with a stroke of no length, which a round cap turns into a dot."""
    drawn = np.isfinite(shape).all(axis=1)
    pens = np.where(np.append(False, drawn[:-1]), "L", "M")[drawn]
    moves = "".join(f"{pen}{x:.1f} {y:.1f}" for pen, (x, y) in zip(pens, shape[drawn].tolist(), strict=True))
    return moves and f"{moves}h0"


def _svg(figure: Figure) -> bytes:
    content = io.BytesIO()
    figure.savefig(content, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    return content.getvalue()
