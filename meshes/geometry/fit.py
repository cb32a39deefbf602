"""Do the regions fit together? Overlaps, gaps and loose parts, each named with its place."""

import numpy as np
import shapely

from meshes.components import components
from meshes.geometry.faces import Face, union
from meshes.geometry.frame import Frame
from meshes.geometry.planar import cross, dot, length, nearest_on_segment
from meshes.mesh import MeshError

SLIT_WIDTH = 25  # in tolerances: an opening that narrows to less than this may be a slip of the pen
SLIT_SLENDERNESS = 20  # and is one if it is this many times longer than wide


def check_fit(faces: list[Face], nodes: np.ndarray, frame: Frame) -> None:
    _check_overlaps(faces, frame)
    _check_holes(faces, frame)
    _check_slits(faces, nodes, frame)
    _check_contact(faces, frame)


def _named(faces: list[Face]) -> str:
    names = [repr(name) for name in sorted({name for face in faces for name in face.regions})]
    return f"region {names[0]}" if len(names) == 1 else f"regions {', '.join(names[:-1])} and {names[-1]}"


def _extent(face: Face, frame: Frame) -> str:
    box = face.shape.bounds
    return (
        f"around {frame.place(face.inside)}: {face.shape.area:.3g} m2 "
        f"between {frame.place(box[:2])} and {frame.place(box[2:])}"
    )


def _check_overlaps(faces: list[Face], frame: Frame) -> None:
    overlaps = [face for face in faces if len(face.regions) > 1]
    if overlaps:
        worst = max(overlaps, key=lambda face: face.shape.area)
        raise MeshError(
            f"The {_named([worst])} overlap {_extent(worst, frame)}. "
            "Redraw them to share an edge, with the same points in each."
        )


def _check_holes(faces: list[Face], frame: Frame) -> None:
    for hole in (face for face in faces if not face.regions):
        rim = {(second, first) for first, second in hole.sides}
        around = [face for face in faces if rim.intersection(face.sides)]
        raise MeshError(
            f"There is a gap enclosed by {_named(around)} {_extent(hole, frame)}. "
            "Give the neighbours the same points along their common edge, or fill the gap with a region."
        )


def _check_slits(faces: list[Face], nodes: np.ndarray, frame: Frame) -> None:
    """Thin gaps that are open to the air, and so enclose no face."""
    owners = {side: face for face in faces for side in face.sides}
    exposed = [side for side in owners if side[::-1] not in owners]
    ends = nodes[np.array(exposed)]
    segments = shapely.linestrings(ends)
    pairs = shapely.STRtree(segments).query(segments, "dwithin", SLIT_WIDTH * frame.tolerance).T
    for first, second in pairs.tolist():
        banks = [owners[exposed[first]], owners[exposed[second]]]
        if banks[0].regions != banks[1].regions and (slit := _slit(ends[first], ends[second])):
            middle, width = slit
            raise MeshError(
                f"There is a gap {width:.2g} m wide between {_named(banks)} at {frame.place(middle)}. "
                "Give them the same points along their common edge."
            )


def _slit(bank: np.ndarray, other: np.ndarray) -> tuple[np.ndarray, float] | None:
    """The middle and mean width of the opening between two exposed edges, if it is slender."""
    along = bank[1] - bank[0]
    if dot(along, other[1] - other[0]) >= 0:
        return None
    facing = nearest_on_segment(other, *bank)
    middle = facing.mean(axis=0)
    across = nearest_on_segment(middle, *other) - middle
    width = float(length(across))
    if cross(along, across) < 0 and length(facing[1] - facing[0]) > SLIT_SLENDERNESS * width:
        return middle + across / 2, width
    return None


def _check_contact(faces: list[Face], frame: Frame) -> None:
    owners = {side: index for index, face in enumerate(faces) for side in face.sides}
    links = np.array([(index, owners.get(side[::-1], index)) for side, index in owners.items()])
    parts = components(len(faces), *links.T)
    if not parts.any():
        return
    areas = np.bincount(parts, [face.shape.area for face in faces])
    loose = [face for face, part in zip(faces, parts, strict=True) if part == areas.argmin()]
    rest = [face for face in faces if face not in loose]
    bridge = shapely.shortest_line(union(loose), union(rest))
    nearest = min(rest, key=lambda face: face.shape.distance(bridge))
    where = frame.place(bridge.coords[0])
    fault = f"there is a gap of {bridge.length:.3g} m to" if bridge.length else "it touches only at a point"
    raise MeshError(
        f"The soil of {_named(loose)} is not joined to the rest: at {where} {fault} {_named([nearest])}. "
        "Redraw it to share an edge with a neighbour."
    )
