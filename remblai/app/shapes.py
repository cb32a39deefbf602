"""A case as shapes to draw, each with the handles by which it is dragged.

A handle has `writes`: a key, an axis, the key's value, and what that gains for each metre along the axis.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from remblai.app.plain import Json
from remblai.case import Case
from remblai.case.drawing.root_zone import root_zone
from remblai.case.drawing.site import Site
from remblai.case.schema import units
from remblai.case.schema.parts import Water
from remblai.case.translation.meshing import read_mesh
from remblai.errors import InputError, Key
from remblai.instruments import INSTRUMENTS

Point = Sequence[float]

_COORDINATES = {"regions": ("polygon",), "drains": ("polygon",), "instruments": ("at", "points")}
_GROUPS = ("regions", "drains", "lines", "reinforcement", "instruments", "roots")
_ANY_SOIL = {"model": "linear_elastic", "E": 1, "nu": 0, "unit_weight": 0}


def shapes_of(tables: Json, case: Case | None, earlier: list[Json]) -> list[Json]:
    """A case with mistakes is drawn as far as it can be, since that is when its author needs the drawing."""
    typed = {(group, name): table for group in _GROUPS for name, table in named(tables, group).items()}
    shapes = {key: shape for key, table in typed.items() if (shape := _as_typed(key, table))}
    if drawn := case or _ground_alone(tables):
        worked_out = list(_worked_out(drawn))
        worked_out += [] if case else [old for old in earlier if _outlives_mistakes(old, typed)]
    else:
        worked_out = [old for old in earlier if old["workedOut"]]
    shapes = {shape["key"]: shape for shape in worked_out} | shapes
    if case:
        shapes |= {shape["key"]: shape for shape in _of_roots(case, shapes)}
    for key, shape in shapes.items():
        if key[0] == "instruments" and (kind := INSTRUMENTS.get(str(typed.get(key, {}).get("kind")))):
            shape["symbol"] = kind.symbol
    return [*shapes.values(), *_water(tables, [point for shape in shapes.values() for point in shape["points"]])]


def _outlives_mistakes(shape: Json, typed: Mapping[Any, Json]) -> bool:
    return shape["workedOut"] and shape["key"][0] != "regions" and (shape["key"] in typed or shape["key"][0] == "lines")


def embankment_lines(case: Case) -> list[str]:
    """A stage may name any of them, though only those that it does are drawn."""
    return list(Site(case.as_typed()).lines) if case.embankment else []


def named(tables: Json, group: str) -> dict[str, Json]:
    found = tables.get(group)
    return {name: table for name, table in found.items() if isinstance(table, dict)} if isinstance(found, dict) else {}


def _shape(key: Key, points: Sequence[Point], handles: Sequence[Json] = (), **more: Any) -> Json:
    return {"key": key, "points": points, "handles": handles, "workedOut": True, **more}


def _handle(at: Point, title: str, *writes: tuple[Key, int, float, float]) -> Json:
    return {
        "at": at,
        "title": title,
        "writes": [dict(zip(("key", "axis", "value", "gain"), w, strict=True)) for w in writes],
    }


def _corner(key: Key, at: Point, index: int) -> Json:
    return _handle(at, "", ((*key, 0), 0, at[0], 1.0), ((*key, 1), 1, at[1], 1.0)) | {"corner": index}


def _as_typed(key: Key, table: Json) -> Json | None:
    for name in _COORDINATES.get(str(key[0]), ("points",)):
        with suppress(InputError, TypeError, ValueError, KeyError):
            rows = [table[name]] if name == "at" else table[name]
            points = [(units.convert(x, units.LENGTH), units.convert(y, units.LENGTH)) for x, y in rows]
            keys = [(*key, name, *[index] * (name != "at")) for index in range(len(points))]
            handles = [_corner(keys[index], point, index) for index, point in enumerate(points)]
            listed = None if name == "at" else (*key, name)
            if points:
                return _shape(key, points, handles, workedOut=False, list=listed, material=str(table.get("material")))
    return None


def _ground_alone(tables: Json) -> Case | None:
    if not any(name in tables for name in ("boreholes", "embankment")):
        return None
    ground = {name: tables[name] for name in ("boreholes", "ground", "embankment", "regions") if name in tables}
    materials = dict.fromkeys(named(tables, "materials"), _ANY_SOIL)
    try:
        return Case.read(ground | {"materials": materials, "stages": [{"name": "initial", "kind": "gravity"}]})
    except InputError:
        return None


def _worked_out(case: Case) -> Iterator[Json]:
    if case.mesh.file:
        yield from _of_mesh(case, Path(case.mesh.file))
    site = Site(case.as_typed()) if case.boreholes or case.embankment else None
    for name, region in case.regions.items():
        if region.polygon:
            yield _shape(("regions", name), region.polygon, material=region.material)
    for name, drains in case.drains.items():
        x, y = max(drains.polygon, key=lambda point: (-point[1], point[0]))
        feet = [(key, gain) for key, gain in (("depth", -1.0), ("base", 1.0)) if drains.given(key)]
        handles = [_handle((x, y), f"Drains: {k}", (("drains", name, k), 1, dict(drains)[k], gain)) for k, gain in feet]
        yield _shape(("drains", name), drains.polygon, handles)
    yield from (_shape(("lines", name), line.points) for name, line in case.lines.items() if line.points)
    for name, sheet in case.reinforcement.items():
        if points := list(case.lines[sheet.line].points if sheet.line in case.lines else sheet.points or ()):
            yield _shape(("reinforcement", name), points)
    for name, item in case.instruments.items():
        points = [item.at] if item.at else list(item.points or ())
        yield _shape(("instruments", name), points, _of_instrument(("instruments", name), dict(item), points))
    if site:
        yield from _of_boreholes(case)
        yield from _of_embankment(case, site)


def _of_mesh(case: Case, path: Path) -> Iterator[Json]:
    with suppress(InputError):
        mesh = read_mesh(case, path)
        for name, elements in mesh.regions.items():
            parts = shapely.get_parts(shapely.union_all(shapely.polygons(mesh.points[mesh.triangles[elements]])))
            rings = [list(ring.coords) for ring in shapely.get_rings(parts)]
            points = [point for ring in rings for point in ring]
            yield _shape(("regions", name), points, material=case.regions[name].material, rings=rings)
        for name, edges in mesh.lines.items():
            if len(edges):
                parts = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(mesh.points[edges])))
                rings = [list(part.coords) for part in parts]
                yield _shape(("lines", name), max(rings, key=len), rings=rings)


def _of_roots(case: Case, shapes: Mapping[Any, Json]) -> Iterator[Json]:
    regions = [shape for key, shape in shapes.items() if key[0] == "regions"]
    rings = [ring for shape in regions for ring in shape.get("rings", [shape["points"]])]
    for name, roots in case.roots.items() if rings else ():
        sides = np.concatenate([np.stack([ring, np.roll(ring, 1, axis=0)], axis=1) for ring in rings])
        if zone := root_zone(sides, roots.x, roots.depth).tolist():
            depth = (("roots", name, "depth"), 1, roots.depth, -1.0)
            tip = zone[0][0], zone[0][1] - roots.depth
            yield _shape(("roots", name), zone, [_handle(tip, f"{name}: depth", depth)], depth=roots.depth)


def _of_instrument(key: Key, keys: Mapping[str, Any], points: Sequence[Point]) -> list[Json]:
    if keys["under"] is None or not points:
        return []
    if isinstance(keys["under"], float):
        writes = [((*key, "under"), 0, keys["under"], 1.0)]
    else:
        writes = [((*key, "offset"), 0, keys["offset"], 1.0 if keys["side"] == "right" else -1.0)]
    writes += [((*key, "depth"), 1, keys["depth"], -1.0)] if isinstance(keys["depth"], float) else []
    return [_handle(points[-1], str(key[1]), *writes)]


def _of_boreholes(case: Case) -> Iterator[Json]:
    for name, hole in case.boreholes.items():
        key, levels = ("boreholes", name), hole.levels()
        handles = [_handle((hole.x, (levels[-2] + levels[-1]) / 2), f"{name}: x", ((*key, "x"), 0, hole.x, 1.0))]
        for index, (layer, level) in enumerate(zip(hole.layers, levels[1:], strict=True)):
            (given,) = layer.given("base", "depth", "thickness")
            write = ((*key, "layers", index, given), 1, dict(layer)[given], 1.0 if given == "base" else -1.0)
            handles.append(_handle((hole.x, level), f"{layer.name or layer.material}: {given}", write))
        yield _shape(key, [(hole.x, level) for level in levels], handles)


def _of_embankment(case: Case, site: Site) -> Iterator[Json]:
    keys, shape = case.embankment, site.embankment
    if keys is None or shape is None:
        return
    (left, top), (right, _) = sorted(site.lines["crest"])[0], sorted(site.lines["crest"])[-1]
    (size,) = keys.given("height", "level")
    width = (("embankment", "crest_width"), 0, keys.crest_width, 2.0)
    handles = [
        _handle(((left + right) / 2, top), f"Embankment: {size}", (("embankment", size), 1, dict(keys)[size], 1.0)),
        _handle((right, top), "Embankment: crest width", width),
    ]
    for index, side in enumerate(("left", "right")):
        if slope := site.lines.get(f"{side}_slope"):
            toe = min(slope, key=lambda point: (point[1], (1 - 2 * index) * point[0]))
            key, value = ("embankment", "slope"), keys.slope
            write = ((*key, index), value[index]) if isinstance(value, tuple) else (key, value)
            if top > toe[1]:
                gain = (2 * index - 1) / (top - toe[1])
                handles.append(_handle(toe, "Embankment: slope", (write[0], 0, write[1], gain)))
    yield _shape(("embankment",), [handle["at"] for handle in handles], handles)


def _water(tables: Json, points: Sequence[Point]) -> Iterator[Json]:
    with suppress(InputError, KeyError, TypeError, ValueError):
        level, key = Water.read({"level": tables["water"]["level"]}).level, ("water", "level")
        left, right = min(x for x, _ in points), max(x for x, _ in points)
        if isinstance(level, float):
            handle = _handle((left + 0.9 * (right - left), level), "Water level", (key, 1, level, 1.0))
            yield _shape(("water",), [(left, level), (right, level)], [handle], workedOut=False)
        elif shape := _as_typed(("water",), {"points": tables["water"]["level"]}):
            handles = [_corner((*key, index), point, index) for index, point in enumerate(shape["points"])]
            yield shape | {"handles": handles, "list": key}
