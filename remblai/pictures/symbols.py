"""The parts of a section drawing. Each function draws one kind, and returns its entries for the legend."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch, Polygon
from matplotlib.path import Path

from fem.model.roots import Roots
from fem.model.series import Series
from fem.model.stage import Condition
from meshes.mesh import Mesh
from remblai.case import Prepared
from remblai.case.drawing.root_zone import root_zone
from remblai.instruments import INSTRUMENTS
from remblai.pictures.edges import outline
from remblai.pictures.ponds import Pond, highest
from remblai.pictures.rendering.paint_matplotlib import joined
from remblai.pictures.shots import water_line
from remblai.pictures.site import Site, line_segments
from remblai.pictures.style import ALERT, INK, POND, SHEET, WATER

Legend = list[tuple[str, Artist]]

LINE = "#7b2d8e"
_DRAINS = "#2a7f8a"
ROOTS = "#3f6b12"
_HELD = {"left": (True, False), "right": (True, False), "base": (True, True)}  # ux and uy, by default
_SUPPORTS = {(True, True): ("fixed", "^"), (True, False): ("held in x", "o"), (False, True): ("held in y", "s")}


def draw_soils(axes: Axes, mesh: Mesh, site: Site, colours: Mapping[str, str]) -> Legend:
    for region, elements in mesh.regions.items():
        here = elements[site.present[elements]]
        fill(axes, mesh, here, facecolor=colours[site.soils[region]])
        trace(axes, mesh.points[outline(mesh.triangles[here])], color=INK, linewidth=0.55)
    return [(soil, Patch(facecolor=colours[soil], edgecolor=INK, linewidth=0.5)) for soil in site.soils.values()]


def draw_mesh(axes: Axes, mesh: Mesh) -> None:
    sides = np.unique(np.sort(mesh.triangles[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2)), axis=0)
    trace(axes, mesh.points[sides], color=INK, linewidth=0.2, alpha=0.4)
    for lifts in mesh.lifts.values():
        for elements in lifts:
            trace(axes, mesh.points[outline(mesh.triangles[elements])], color=INK, linewidth=0.3)


def draw_water(axes: Axes, site: Site, start: float = -np.inf, end: float = np.inf) -> Legend:
    """A head that changes is drawn at its highest between the two times."""
    legend: Legend = []
    if site.water_level is not None:
        line = water_line(site.water_level, *axes.get_xlim())
        legend.append(("water level", axes.plot(*line.T, color=WATER, linewidth=0.9, dashes=(5, 3))[0]))
    for number, (region, head) in enumerate(site.heads.items()):
        timed = isinstance(head, Series)
        line = water_line(highest(head, start, end) if isinstance(head, Series) else head, *axes.get_xlim())
        drawn = axes.plot(*line.T, color=WATER, linewidth=0.9, dashes=(7, 2, *(1, 2) * (number + 1)))[0]
        legend.append((f"peak head, {region}" if timed else f"head in {region}", drawn))
    return legend


def draw_drains(axes: Axes, mesh: Mesh, site: Site) -> Legend:
    for name in site.drains:
        fill(axes, mesh, mesh.zones[name][site.present[mesh.zones[name]]], fill=False, hatch="||||", edgecolor=_DRAINS)
    return [("vertical drains", Patch(fill=False, hatch="||||", edgecolor=_DRAINS, linewidth=0))] * bool(site.drains)


def zone_of(roots: Roots, mesh: Mesh, site: Site) -> np.ndarray:
    return root_zone(mesh.points[outline(mesh.triangles[site.present])], roots.x, roots.depth)


def draw_roots(axes: Axes, mesh: Mesh, site: Site, plants: Sequence[Roots]) -> Legend:
    look: dict = {"fill": False, "hatch": "....", "edgecolor": ROOTS, "linewidth": 0.9}
    zones = [zone for roots in plants if len(zone := zone_of(roots, mesh, site))]
    for zone in zones:
        axes.add_artist(Polygon(zone, **look))
    return [("roots", Patch(**look))] * bool(zones)


def draw_lines(axes: Axes, mesh: Mesh) -> Legend:
    return [
        ("named line", trace(axes, mesh.points[edges], color=LINE, linewidth=1.8, solid_capstyle="round"))
        for edges in mesh.lines.values()
    ]


def draw_sheets(axes: Axes, site: Site) -> Legend:
    look: dict = {"color": SHEET, "linewidth": 1.6, "zorder": 4, "solid_capstyle": "round"}
    return [("reinforcement", trace(axes, segments, **look)) for segments in site.sheets.values()]


def draw_instruments(axes: Axes, prepared: Prepared) -> Legend:
    legend: Legend = []
    for instrument in prepared.instruments:
        marker, colour = INSTRUMENTS[instrument.kind].symbol
        x, y = np.array(instrument.points).T
        single = len(x) == 1
        (drawn,) = axes.plot(x, y, marker + ("" if single else "-"), color=colour, markersize=4.5, linewidth=1.2)
        drawn.set(markeredgecolor="white" if single else colour, markeredgewidth=0.6, zorder=5, clip_on=False)
        drawn.set_clip_on(x.min() < axes.get_xlim()[0] or x.max() > axes.get_xlim()[1])
        legend.append((instrument.kind.replace("_", " "), drawn))
    return legend


def draw_supports(axes: Axes, site: Site) -> Legend:
    legend: Legend = []
    for name in _HELD | site.conditions:
        held = _held(site.conditions.get(name, Condition()), _HELD.get(name, (False, False)))
        if any(held):
            label, marker = _SUPPORTS[held]
            places, _ = _stations(axes, line_segments(site, name), gap=2.2)
            places = places[(places[:, 0] - axes.get_xlim()[0]) * (axes.get_xlim()[1] - places[:, 0]) >= 0]
            (drawn,) = axes.plot(*places.T, marker, markersize=3.4, markeredgewidth=0.6, color=INK, clip_on=False)
            drawn.set_markerfacecolor(INK if all(held) else "white")
            legend.append((label, drawn))
    return legend


def draw_conditions(axes: Axes, site: Site) -> Legend:
    legend: Legend = []
    for name, condition in site.conditions.items():
        segments = line_segments(site, name)
        if condition.interface is not None:
            legend.append(("interface", trace(axes, segments, color=LINE, linewidth=4.0, alpha=0.45)))
        if condition.flow == "closed":
            legend.append(("closed to flow", trace(axes, segments, color=INK, linewidth=2.0)))
        elif condition.concerns_water:
            legend.append(("flow condition", trace(axes, segments, color=WATER, linewidth=2.0)))
        if condition.ux not in (None, "free", 0.0) or condition.uy not in (None, "free", 0.0):
            legend.append(("prescribed displacement", trace(axes, segments, color=LINE, linewidth=2.5)))
        if condition.pressure and len(segments):
            places, normals = _stations(axes, segments, gap=0.0, spacing=6.0)
            arrows, shape = -np.sign(condition.pressure) * 0.11 * normals, condition.shape
            arrows *= shape.at(places)[:, None] if shape else 1.0
            look: dict = {"units": "inches", "scale_units": "inches", "scale": 1, "width": 0.009, "clip_on": False}
            axes.quiver(*places.T, *arrows.T, pivot="tip" if condition.pressure > 0 else "tail", color=ALERT, **look)
            legend.append(
                (
                    "line load" if shape and shape.length else "pressure",
                    Line2D([], [], color=ALERT, marker="v", markersize=4, linestyle=""),
                )
            )
    return legend


def draw_ponds(axes: Axes, ponds: Sequence[Pond]) -> Legend:
    """Each with its level."""
    for pond in ponds:
        axes.add_artist(PathPatch(Path.make_compound_path_from_polys(pond.columns()), color=POND, lw=0, zorder=0))
        trace(axes, pond.surface, color=WATER, linewidth=1.0)
        left, right = np.clip((pond.bed[..., 0].min(), pond.bed[..., 0].max()), *axes.get_xlim())
        look: dict = {"color": WATER, "fontsize": 6.5, "ha": "center", "textcoords": "offset points", "zorder": 6}
        axes.annotate(f"{pond.level:z.2f} m", ((left + right) / 2, pond.level), (0, 2), **look)
    return [("standing water", Patch(facecolor=POND, edgecolor=WATER, linewidth=0.8))] * bool(ponds)


def fill(axes: Axes, mesh: Mesh, elements: np.ndarray, **look: Any) -> None:
    """As one path, so that no seams show between the triangles."""
    if len(elements):
        path = Path.make_compound_path_from_polys(mesh.points[mesh.triangles[elements]])
        axes.add_artist(PathPatch(path, linewidth=0, **look))


def trace(axes: Axes, segments: np.ndarray, **look: Any) -> Line2D:
    line = Line2D(*joined(segments).T)
    line.update(look)
    return axes.add_line(line)


def _held(condition: Condition, default: tuple[bool, bool]) -> tuple[bool, bool]:
    return (
        default[0] if condition.ux is None else condition.ux != "free",
        default[1] if condition.uy is None else condition.uy != "free",
    )


def _stations(axes: Axes, segments: np.ndarray, gap: float, spacing: float = 10.0) -> tuple[np.ndarray, np.ndarray]:
    """Places `spacing` points apart along a line and `gap` points outside it, with the outward normals there."""
    if not len(segments):
        return np.zeros((0, 2)), np.zeros((0, 2))
    pixels_per_point = axes.figure.dpi / 72.0
    segments = segments[np.lexsort(segments.mean(axis=1).T[::-1])]
    ends = axes.transData.transform(segments.reshape(-1, 2)).reshape(-1, 2, 2)
    along = ends[:, 1] - ends[:, 0]
    lengths = np.linalg.norm(along, axis=1)
    count = max(round(lengths.sum() / (spacing * pixels_per_point)), 1)
    distances = (np.arange(count) + 0.5) * lengths.sum() / count
    which = np.searchsorted(np.cumsum(lengths), distances)
    share = (np.cumsum(lengths)[which] - distances) / lengths[which]
    share = np.where(along[which] @ (1.0, 1e-6) > 0, 1.0 - share, share)
    normals = along[which, ::-1] * (1.0, -1.0) / lengths[which, None]
    places = ends[which, 0] + share[:, None] * along[which] + gap * pixels_per_point * normals
    return axes.transData.inverted().transform(places), normals
