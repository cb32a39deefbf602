"""The part of a wide model in which the works stand."""

import numpy as np

from remblai.case import Prepared
from remblai.pictures.edges import outline

Span = tuple[float, float]

_SLOPING = 0.08  # flatter ground is no part of the works
_MARGIN, _HEIGHTS = 0.4, 2.5  # each side: of the works' width, or if that is more, of their height
_FLATNESS = 3.0  # the least width of a picture over its height
_WORTHWHILE = 0.6  # of the model's width


def span_of_works(prepared: Prepared) -> Span | None:
    """None if they fill enough of the model. They are its slopes, fill, cuts, drains, sheets, roots and loads."""
    model, mesh = prepared.model, prepared.model.mesh
    sides = mesh.points[outline(mesh.triangles)]
    run, rise = (sides[:, 1] - sides[:, 0]).T
    parts = [sides[(run < -1e-9) & (np.abs(rise) > -_SLOPING * run)]]  # the top runs leftward
    height = np.ptp(parts[0][..., 1]) if len(parts[0]) else 0.0
    left, right = mesh.points[:, 0].min(), mesh.points[:, 0].max()
    changed = {lift.region for lift in (*model.absent, *(lift for stage in prepared.stages for lift in stage.remove))}
    parts += [mesh.points[mesh.triangles[mesh.regions[name]]] for name in changed]
    parts += [mesh.points[mesh.triangles[elements]] for elements in mesh.zones.values()]
    parts += [mesh.points[sheet.ends] for sheet in model.sheets]
    loaded = {name for stage in prepared.stages for name, own in stage.conditions.items() if own.pressure or own.uy}
    parts += [mesh.points[edges] for name, edges in mesh.lines.items() if name in (*loaded, *model.barriers)]
    shaded = [np.clip(roots.x, left, right) for roots in model.roots]
    x = np.concatenate([*(part[..., 0].ravel() for part in parts), *shaded])
    if not len(x) or np.ptp(x) == 0:
        return None
    margin = max(_MARGIN * np.ptp(x), _HEIGHTS * height, (_FLATNESS * np.ptp(mesh.points[:, 1]) - np.ptp(x)) / 2)
    # A strip narrower than the margin is not worth cutting off: it may hold the axis of a half section.
    low = left if x.min() - left < 2 * margin else x.min() - margin
    high = right if right - x.max() < 2 * margin else x.max() + margin
    return (float(low), float(high)) if high - low < _WORTHWHILE * (right - left) else None
