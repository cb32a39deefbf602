"""Makes plumb and level what is drawn so to a draughtsman's tolerance.

The supports, the side on which a load acts and the slices all ask whether an edge is vertical. They can ask it
exactly, because a near miss is settled here, once, for polygons and for mesh files alike.
"""

from dataclasses import replace

import numpy as np
import shapely

from meshes.components import components
from meshes.geometry.frame import ROUNDING, tolerance_of
from meshes.geometry.planar import length, nearest_on_segment, place, sides, signed_areas
from meshes.mesh import Mesh
from meshes.section import Point, Section

_LEAN = 0.1  # the side of an element that leans less than this may belong to a plumb edge
_NAMES = ("plumb", "level")


def squared(section: Section) -> Section:
    """The section with its nearly plumb and nearly level edges made so, and its nearly coincident points joined."""
    paths = [(*region.polygon, region.polygon[0]) for region in section.regions]
    paths += [line.points for line in section.lines]
    points = np.array([point for path in paths for point in path], dtype=float)
    ends = np.cumsum([len(path) for path in paths])
    first = np.setdiff1d(np.arange(len(points)), ends - 1)
    edges, of_regions = np.column_stack([first, first + 1]), np.arange(len(points)) < ends[len(section.regions) - 1]
    reach, moved = tolerance_of(points[of_regions]) + ROUNDING / 2, points.copy()
    spots = shapely.STRtree(shapely.points(points))
    twins = spots.query(spots.geometries, "dwithin", reach).T
    for axis in (0, 1):
        across, along = np.abs(points[edges[:, 1]] - points[edges[:, 0]]).T[[axis, 1 - axis]]
        true = edges[(across <= reach) & (along > 2 * across)]
        edge, touching = spots.query(shapely.linestrings(points[true]), "dwithin", reach)
        links = [true, twins, np.column_stack([true[edge, 0], touching])]
        if axis == 0:  # a side may be in several stretches
            x = points[:, 0]
            for end in (x[of_regions].argmin(), x[of_regions].argmax()):
                near = np.flatnonzero(np.abs(x - x[end]) <= reach)
                links.append(np.column_stack([near, np.full(len(near), end)]))
        votes = np.bincount(first, along * (across == 0) * of_regions[first], len(points))
        moved[:, axis] = _agreed(points[:, axis], np.vstack(links), votes, reach, section.axisymmetric and axis == 0)
    drawn: list[tuple[Point, ...]] = [tuple(map(tuple, part.tolist())) for part in np.split(moved, ends[:-1])]
    lines = zip(section.lines, drawn[len(section.regions) :], strict=True)
    return replace(
        section,
        regions=tuple(replace(region, polygon=drawn[index][:-1]) for index, region in enumerate(section.regions)),
        lines=tuple(replace(line, points=path) for line, path in lines),
    )


def squared_mesh(mesh: Mesh, axisymmetric: bool = False) -> Mesh:
    """The same for the outline, the soils' boundaries and the lines of a mesh from a file."""
    edges, reach = np.vstack([drawn_edges(mesh), *mesh.lines.values()]), tolerance_of(mesh.points) + ROUNDING / 2
    points, notes = mesh.points.copy(), []
    for axis in (0, 1):
        across, along = np.abs(points[edges[:, 1]] - points[edges[:, 0]]).T[[axis, 1 - axis]]
        votes = np.bincount(edges[:, 0], along * (across == 0), len(points))
        trial = points.copy()
        trial[:, axis] = _agreed(
            points[:, axis], edges[across < _LEAN * along], votes, reach, axisymmetric and axis == 0
        )
        # Elements no larger than the tolerance show that the mesh is drawn more finely than that.
        if (signed_areas(trial, mesh.triangles) < 0.25 * signed_areas(points, mesh.triangles)).any():
            continue
        shifts = np.abs(trial - points)[:, axis]
        for value in np.unique(trial[shifts > ROUNDING, axis]):
            most = int((shifts * (trial[:, axis] == value)).argmax())
            notes.append(
                f"The edge of the mesh through {place(points[most])} is made {_NAMES[axis]} at "
                f"{'xy'[axis]} = {value:.12g}; its nodes move by {millimetres(shifts[most])} at most."
            )
        points = trial
    shifts = (points - mesh.points)[mesh.triangles]
    midsides = None if mesh.midsides is None else mesh.midsides + (shifts + np.roll(shifts, -1, axis=1)) / 2
    return replace(mesh, points=points, midsides=midsides, snapped=(*mesh.snapped, *notes))


def drawn_edges(mesh: Mesh) -> np.ndarray:
    """(edges, 2) vertices: the straight sides of elements on the outline, and between regions or lifts."""
    part = np.zeros(len(mesh.triangles), int)
    for number, elements in enumerate((*mesh.regions.values(), *(e for lifts in mesh.lifts.values() for e in lifts))):
        part[elements] = number
    ends = np.sort(sides(mesh.triangles)).astype(np.int64)
    keys = (ends[:, 0] * len(mesh.points) + ends[:, 1]) * (part.max() + 1) + np.repeat(part, 3)
    _, index, uses = np.unique(keys, return_index=True, return_counts=True)
    index = index[uses == 1]
    if mesh.midsides is not None:
        bulge = length(mesh.midsides.reshape(-1, 2)[index] - mesh.points[ends[index]].mean(axis=1))
        index = index[bulge < ROUNDING]
    return np.unique(ends[index], axis=0)


def onto_edges(points: np.ndarray, ends: np.ndarray, reach: float) -> np.ndarray:
    """Each point that just misses one of the (edges, 2, 2) segments, moved onto the nearest."""
    moved = points.copy()
    found, edge = shapely.STRtree(shapely.linestrings(ends)).query_nearest(
        shapely.points(points), reach + ROUNDING / 2, all_matches=False
    )
    moved[found] = nearest_on_segment(points[found], ends[edge, 0], ends[edge, 1])
    return np.where(length(moved - points)[:, None] > 1e-9, moved, points)


def moves(owner: str, typed: np.ndarray, taken: np.ndarray) -> list[str]:
    """A sentence for each point that is not where it was typed."""
    return [
        f"{owner}: {place(before)} is taken as {place(after)}, {millimetres(gap)} away."
        for before, after, gap in zip(typed, taken, length(taken - typed), strict=True)
        if gap > 5 * ROUNDING
    ]


def millimetres(metres: float) -> str:
    return f"{float(f'{1000 * metres:.2g}'):g} mm"


def _agreed(values: np.ndarray, links: np.ndarray, votes: np.ndarray, reach: float, has_axis: bool) -> np.ndarray:
    """One value for each group of linked points, unless that moves one beyond reach: then the lean is meant.

    The value is that of the longest true edges, or else the roundest. The axis of symmetry outvotes them all.
    """
    agreed = np.where(has_axis & (np.abs(values) <= reach), 0.0, values)
    uneven = links[agreed[links[:, 0]] != agreed[links[:, 1]], 0]
    if not len(uneven):
        return agreed
    groups = components(len(values), *links.T)
    for group in np.unique(groups[uneven]):
        members = np.flatnonzero(groups == group)
        own, which = np.unique(agreed[members], return_inverse=True)
        support = np.bincount(which, votes[members])
        ranked = [
            (not (has_axis and value == 0), -round(support[index], 6), len(f"{abs(value):.9f}".rstrip("0")), value)
            for index, value in enumerate(own.tolist())
            if max(value - own[0], own[-1] - value) <= reach
        ]
        if ranked:
            agreed[members] = min(ranked)[-1]
    return agreed
