"""Drawings of a case before it is solved: the section, and the stages."""

import math
import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.transforms import Bbox

from fem.model.roots import Roots
from fem.model.stage import Stage
from remblai.case import Prepared
from remblai.pictures import symbols
from remblai.pictures.drawing import as_png, save_pictures
from remblai.pictures.edges import outline
from remblai.pictures.focus import Span, span_of_works
from remblai.pictures.mount import section_axes
from remblai.pictures.ponds import highest_ponds
from remblai.pictures.rendering.paint_matplotlib import image_of
from remblai.pictures.rulers import rule
from remblai.pictures.shots import spread
from remblai.pictures.site import Site, as_drawn, colours_of, walk
from remblai.pictures.soil_profile import soil_profile_picture
from remblai.pictures.style import ALERT, INK, MUTED, SHEET, day_text, shortened, styled
from remblai.pictures.window import DPI, PAGE_WIDTH, Window

_MOST_PANELS = 24
_LEGEND_COLUMNS, _LEGEND_ROW = 6, 0.19  # inches


def draw_check(prepared: Prepared, folder: str | os.PathLike[str]) -> list[Path]:
    """Save `section.png` and `stages.png`; and `soil-profile.png`, if the ground has profiles or a measured su."""
    pictures = {"section.png": section_picture(prepared), "stages.png": stages_picture(prepared)}
    if profile := soil_profile_picture(prepared):
        pictures["soil-profile.png"] = profile
    return save_pictures(Path(folder), pictures)


def section_picture(prepared: Prepared, span: Span | None = None, *, named: bool = True) -> bytes:
    """Without `named`, only what lies beyond the works is named."""
    mesh, site = prepared.model.mesh, replace(as_drawn(prepared), conditions=prepared.stages[0].conditions)
    with styled():
        figure, axes = section_axes(Window.around(mesh.points, 0.02, span), round(0.25 * DPI), round(0.5 * DPI))
        legend = symbols.draw_soils(axes, mesh, site, colours_of(prepared))
        symbols.draw_mesh(axes, mesh)
        legend += symbols.draw_drains(axes, mesh, site) + symbols.draw_water(axes, site)
        legend += symbols.draw_roots(axes, mesh, site, prepared.model.roots)
        legend += symbols.draw_lines(axes, mesh) + symbols.draw_sheets(axes, site) + symbols.draw_supports(axes, site)
        legend += symbols.draw_instruments(axes, prepared)
        left, right = span or (None if named else span_of_works(prepared)) or (-math.inf, math.inf)
        _write_names(axes, [name for name in _names(prepared, site) if (left <= name[1][0] <= right) == named])
        return with_legend(figure, legend)


def stages_picture(prepared: Prepared, most_panels: int = _MOST_PANELS, ends: Sequence[float] = ()) -> bytes:
    """A panel for each stage; of many stages, for those that change something. `ends` are the days of a run.

    The note of a run has pictures of its checks, so they get no panel there.
    """
    times = [0.0, *ends]
    for stage in prepared.stages[len(ends) :]:
        times.append(times[-1] + stage.duration)
    panels = list(zip(range(len(prepared.stages)), prepared.stages, walk(prepared), strict=True))
    panels = [panel for panel in panels if not (ends and panel[1].calculation.is_check)]
    if len(panels) > most_panels:
        panels = spread([panel for panel in panels if not panel[0] or panel[1].changes_something], most_panels)
    ponds = {number: highest_ponds(site, *times[number : number + 2]) for number, _, site in panels}
    water = [pond.surface[:, 0] for own in ponds.values() for pond in own]
    window = Window.around(np.vstack([prepared.model.mesh.points, *water]), 0.03, span_of_works(prepared))
    aspect = window.height / window.width
    columns = min(2 if aspect < 0.6 else 3, len(panels))
    rows = math.ceil(len(panels) / columns)
    panel_width = min(PAGE_WIDTH / columns - 0.5, 2.2 / aspect)
    row_height = panel_width * aspect + 0.55
    with styled():
        figure = Figure(figsize=(PAGE_WIDTH, rows * row_height + 0.1), dpi=DPI)
        legend: symbols.Legend = []
        for index, (number, stage, site) in enumerate(panels):
            row, column = divmod(index, columns)
            left = (column + 0.5) * PAGE_WIDTH / columns - panel_width / 2.0 + 0.17
            box = np.array([left, (rows - 1 - row) * row_height + 0.35, panel_width, panel_width * aspect])
            axes = figure.add_axes(tuple(box / np.tile(figure.get_size_inches(), 2)))
            _frame_panel(axes, window, labelled=index >= len(panels) - columns, first=column == 0)
            axes.set_title(_panel_title(number, stage), fontsize=8 if columns < 3 else 7, pad=7)
            legend += _draw_stage(axes, prepared, site, *times[number : number + 2])
            drawing = _drawing_water(prepared.model.roots, stage, *times[number : number + 2])
            legend += symbols.draw_roots(axes, prepared.model.mesh, site, drawing)
            legend += symbols.draw_ponds(axes, ponds[number])
        return with_legend(figure, legend)


def _transpires(roots: Roots, start: float, end: float) -> bool:
    return any(roots.rate(time) > 0 for time in (start, *roots.changes()) if start <= time < end)


def _drawing_water(plants: Sequence[Roots], stage: Stage, start: float, end: float) -> list[Roots]:
    flows = end > start and (stage.calculation.consolidates or stage.calculation.is_seepage)
    return [roots for roots in plants if flows and _transpires(roots, start, end)]


def _panel_title(number: int, stage: Stage) -> str:
    length = f", {day_text(stage.duration)} d" if 0 < stage.duration < math.inf and not stage.until else ""
    return f"{number + 1}  {shortened(stage.name, 24)} ({stage.kind}{length})"


def _frame_panel(axes: Axes, window: Window, *, labelled: bool, first: bool) -> None:
    axes.set(xlim=(window.left, window.right), ylim=(window.bottom, window.top))
    rule(axes, size=6.2)
    axes.locator_params(nbins=4)
    axes.set_xlabel("x (m)" if labelled else "")
    axes.set_ylabel(window.level_label if first else "")


def _draw_stage(axes: Axes, prepared: Prepared, site: Site, start: float, end: float) -> symbols.Legend:
    mesh = prepared.model.mesh
    legend = symbols.draw_soils(axes, mesh, site, colours_of(prepared))
    if site.placed.any():
        symbols.fill(axes, mesh, np.flatnonzero(site.placed), fill=False, hatch="//////", edgecolor=ALERT)
        symbols.trace(axes, mesh.points[outline(mesh.triangles[site.placed])], color=ALERT, linewidth=0.8)
        legend.append(("placed", Patch(fill=False, hatch="//////", edgecolor=ALERT, linewidth=0.8)))
    if site.removed.any():
        symbols.fill(axes, mesh, np.flatnonzero(site.removed), fill=False, hatch="xxxx", edgecolor=MUTED)
        legend.append(("removed", Patch(fill=False, hatch="xxxx", edgecolor=MUTED, linewidth=0)))
    legend += symbols.draw_drains(axes, mesh, site) + symbols.draw_water(axes, site, start, end)
    if any(condition.ux is not None or condition.uy is not None for condition in site.conditions.values()):
        legend += symbols.draw_supports(axes, site)
    return legend + symbols.draw_sheets(axes, site) + symbols.draw_conditions(axes, site)


def _names(prepared: Prepared, site: Site) -> Iterator[tuple[str, np.ndarray, str]]:
    """Each with its place and colour."""
    mesh = prepared.model.mesh
    for instrument in prepared.instruments:
        points = np.array(instrument.points)
        upright = np.ptp(points[:, 1]) > np.ptp(points[:, 0])
        yield instrument.name, points[np.argmin(points[:, 1])] if upright else points[-1], INK
    for name, edges in mesh.lines.items():
        middles = mesh.points[edges].mean(axis=1)
        if len(middles):
            yield name, middles[np.argmin(np.linalg.norm(middles - middles.mean(axis=0), axis=1))], symbols.LINE
    for sheet in prepared.model.sheets:
        yield sheet.name, mesh.points[sheet.path[2 * len(sheet.path) // 3]], SHEET
    for roots in prepared.model.roots:
        if len(zone := symbols.zone_of(roots, mesh, site)):
            surface, middle = zone[: len(zone) // 2].T, (zone[:, 0].min() + zone[:, 0].max()) / 2
            yield roots.name, np.array([middle, np.interp(middle, *surface)]), symbols.ROOTS


def _write_names(axes: Axes, names: list[tuple[str, np.ndarray, str]]) -> None:
    """Each in the first free spot around its place; a name that finds none is left out."""
    taken = [Bbox([pixel - 6, pixel + 6]) for pixel in (axes.transData.transform(place) for _, place, _ in names)]
    backing = {"boxstyle": "round,pad=0.12", "facecolor": "white", "linewidth": 0, "alpha": 0.8}
    for name, place, colour in names:
        text = axes.annotate(shortened(name, 18), tuple(place), (0, 0), textcoords="offset points", bbox=backing)
        text.set(color=colour, fontsize=6.5, verticalalignment="center", horizontalalignment="center", zorder=6)
        side = text.get_window_extent().width * 36.0 / DPI + 5.0
        for text.xyann in ((0, 8), (side - 2, 8), (0, -8), (side - 2, -8), (side, 0), (-side, 0), (0, 17), (0, -17)):
            box = text.get_window_extent().padded(2)
            if box.x0 > axes.bbox.x0 and box.x1 < axes.figure.bbox.x1 and not box.count_overlaps(taken):
                taken.append(box)
                break
        else:
            text.remove()


def with_legend(figure: Figure, legend: symbols.Legend) -> bytes:
    """As a PNG, with the legend in a strip below."""
    entries = dict(legend)
    strip = Figure(figsize=(PAGE_WIDTH, _LEGEND_ROW * math.ceil(len(entries) / _LEGEND_COLUMNS) + 0.1), dpi=DPI)
    names = [shortened(name, 20 if sum(map(len, entries)) > 90 else 30) for name in entries]
    strip.legend(
        list(entries.values()),
        names,
        loc="center",
        ncols=_LEGEND_COLUMNS,
        fontsize=7.5,
        columnspacing=1.1,
        handlelength=1.6,
        handletextpad=0.5,
    )
    top, bottom = image_of(figure), image_of(strip)
    picture = top.crop((0, 0, top.width, top.height + bottom.height))
    picture.paste(bottom, (0, top.height))
    return as_png(picture)
