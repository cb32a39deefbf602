"""Checks that a mesh from a file is one body of soil, with neighbours that share their nodes and sides."""

import numpy as np
import shapely

from meshes.components import components
from meshes.geometry.planar import length, place, sides, signed_areas
from meshes.mesh import Mesh, MeshError

TOUCH = 1e-7  # of the mesh's extent
JOIN = "Make the surfaces share their curves in Gmsh (Coherence, or BooleanFragments) and mesh again."


def check_conformity(mesh: Mesh) -> None:
    directed = sides(mesh.triangles)
    _, side_numbers, uses = np.unique(_keys(mesh, np.sort(directed)), return_inverse=True, return_counts=True)
    _check_areas(mesh)
    _check_overlaps(mesh, directed)
    _check_seams(mesh, np.unique(directed[uses[side_numbers] == 1]))
    _check_one_body(mesh, side_numbers)
    _check_lines(mesh, directed)


def _keys(mesh: Mesh, pairs: np.ndarray) -> np.ndarray:
    return pairs[:, 0] * len(mesh.points) + pairs[:, 1]


def _region(mesh: Mesh, element: int) -> str:
    return next(f"region {name!r}" for name, elements in mesh.regions.items() if element in elements)


def _centre(mesh: Mesh, element: int) -> str:
    return place(mesh.points[mesh.triangles[element]].mean(axis=0))


def _check_areas(mesh: Mesh) -> None:
    corners = mesh.points[mesh.triangles]
    longest = length(corners - np.roll(corners, 1, axis=1)).max(axis=1)
    for element in np.flatnonzero(signed_areas(mesh.points, mesh.triangles) <= 1e-10 * longest**2).tolist():
        raise MeshError(
            f"An element of {_region(mesh, element)} at {_centre(mesh, element)} has no area. Mesh it again."
        )


def _check_overlaps(mesh: Mesh, directed: np.ndarray) -> None:
    """Anticlockwise neighbours run along their common side in opposite directions."""
    keys = _keys(mesh, directed)
    order = np.argsort(keys, kind="stable")
    for index in np.flatnonzero(np.diff(keys[order]) == 0):
        first, second = order[index : index + 2] // 3
        raise MeshError(
            f"Elements of {_region(mesh, first)} and {_region(mesh, second)} overlap at {_centre(mesh, first)}. "
            "Put each surface in one physical group only, and see that no two surfaces cover the same place."
        )


def _check_seams(mesh: Mesh, boundary: np.ndarray) -> None:
    """A node on the boundary may touch only the elements that it belongs to."""
    reach = TOUCH * np.ptp(mesh.points, axis=0).max()
    elements = shapely.STRtree(shapely.polygons(mesh.points[mesh.triangles]))
    found, touched = elements.query(shapely.points(mesh.points[boundary]), "dwithin", reach)
    for index in np.flatnonzero((mesh.triangles[touched] != boundary[found, None]).all(axis=1)):
        node, element = boundary[found[index]], touched[index]
        owner = _region(mesh, int((mesh.triangles == node).any(axis=1).argmax()))
        twin = length(mesh.points[mesh.triangles[element]] - mesh.points[node]).min() <= reach
        fault = "is duplicated in" if twin else "lies on or in an element, without being its corner, of"
        raise MeshError(
            f"The mesh does not conform: the node of {owner} at {place(mesh.points[node])} {fault} "
            f"{_region(mesh, element)}. {JOIN}"
        )


def _check_one_body(mesh: Mesh, side_numbers: np.ndarray) -> None:
    count, elements = len(side_numbers) // 3, np.arange(len(side_numbers)) // 3
    parts = components(count + side_numbers.max() + 1, elements, count + side_numbers)[:count]
    if parts.any():
        element = int((parts == np.bincount(parts).argmin()).argmax())
        raise MeshError(
            f"The soil of {_region(mesh, element)} around {_centre(mesh, element)} shares no side with the rest. "
            f"See that every surface is in a physical group. {JOIN}"
        )


def _check_lines(mesh: Mesh, directed: np.ndarray) -> None:
    known = _keys(mesh, np.sort(directed))
    for name, edges in mesh.lines.items():
        for start, end in mesh.points[edges[~np.isin(_keys(mesh, np.sort(edges)), known)]]:
            raise MeshError(
                f"Line {name!r} does not follow the sides of the elements from {place(start)} to {place(end)}. "
                "Embed the curve in its surface (Curve{...} In Surface{...}), put that surface in a physical group, "
                "and mesh again."
            )
