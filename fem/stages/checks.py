"""Finds, before anything is solved, what can only be seen with the mesh."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fem.elements.roots import supplied_areas
from fem.model import triangle
from fem.model.active_model import ActiveModel
from fem.model.boundary import BUILT_IN, Boundary
from fem.model.problem import Model, ModelError
from fem.model.stage import Stage, absent_at_start
from fem.post.probes import Probes, locate
from fem.stages.air_checks import check_air
from fem.water.contradictions import contradictions, flooded_excavation
from meshes.components import components

_FEW_ROOTS = 0.01  # a share not worth a warning


def check(model: Model, stages: Sequence[Stage]) -> dict[str, int]:
    """Gives warnings, each with the first stage to which it applies."""
    active = ActiveModel.at_start(replace(model, absent=absent_at_start(stages)))
    Probes(active)
    was_wet = False
    warnings: dict[str, int] = {}
    idle = {roots.name for roots in model.roots}
    for number, stage in enumerate(stages):
        try:
            before, active = active, active.before_placing(stage)
            for lifts in stage.place[:-1]:
                active = active.with_fill(lifts)
                _check_supports(active, Boundary(active, active.conditions))
            active = active.with_fill(stage.place[-1] if stage.place else ())
            if stage.changes_something or number == 0:
                boundary = Boundary(active, active.conditions)
                if any(not later.calculation.is_seepage for later in stages[number:]):
                    _check_supports(active, boundary)
                _check_conditions(stage, active, boundary)
                _check_drains(stage, active)
                doubts = contradictions(active, boundary) + flooded_excavation(before, active, boundary)
                for warning in doubts + _barrier_doubts(active):
                    warnings.setdefault(warning, number)
            check_air(stage, active)
            _check_until(stage)
            _check_water(stage, active)
            _check_suction(stage, active, was_wet, number == len(stages) - 1)
            for roots in model.roots if stage.duration > 0 and _lets_water_flow(stage) else ():
                areas, left_out = supplied_areas(roots, active)
                idle -= {roots.name} if areas.any() else set()
                if areas.any() and left_out > _FEW_ROOTS:
                    cause = "lie partly in soil with no `retention` or no `permeability`, from which they draw nothing"
                    warnings.setdefault(f'roots "{roots.name}" {cause}', number)
            was_wet = was_wet or active.has_seepage or active.has_vacuum
        except ModelError as error:
            raise ModelError(str(error), stage=number) from None
    if idle:
        raise ModelError(
            f'roots "{min(idle)}" never draw water. They need soil with a `retention` and a `permeability` under their '
            "`x`, and a consolidation or seepage stage that takes time"
        )
    return warnings


def _lets_water_flow(stage: Stage) -> bool:
    return stage.calculation.consolidates or stage.calculation.is_seepage


def _check_supports(active: ActiveModel, boundary: Boundary) -> None:
    grid, elements = active.grid, np.flatnonzero(active.in_place)
    if len(elements) == 0:
        raise ModelError("no soil is in place; leave the ground out of every stage's `place`")
    fixed, pieces = boundary.restrained(), _pieces(grid.edges[elements], boundary.element, elements)
    for piece in np.unique(pieces):
        inside = elements[pieces == piece]
        nodes = grid.nodes_of(inside)
        x, y = ((grid.points[nodes] - grid.points[nodes].mean(axis=0)) / grid.extent).T
        along_x, along_y, one = fixed[nodes, 0], fixed[nodes, 1], np.ones(len(x))
        motions = np.vstack([np.column_stack([one, 0 * one, -y])[along_x], np.column_stack([0 * one, one, x])[along_y]])
        firm = along_y.any() if active.model.axisymmetric else len(motions) > 2 and np.linalg.matrix_rank(motions) == 3
        if not firm:
            raise ModelError(
                f"nothing holds the soil {active.place_name(inside[0])}: it rests on no other soil, and its supports "
                "let it slide or turn. Place the soil under it first, or hold it with `ux = 0` and `uy = 0` on a line"
            )


def _pieces(edges: np.ndarray, carrier: np.ndarray, elements: np.ndarray) -> np.ndarray:
    """A label for each element, the same for those that are joined through edges."""
    first, second = np.repeat(np.arange(len(elements)), 3), np.searchsorted(elements, carrier[edges].ravel())
    return components(len(elements), first, second)


def _check_conditions(stage: Stage, active: ActiveModel, boundary: Boundary) -> None:
    for name, condition in stage.conditions.items():
        edges = boundary.lines[name]
        if len(edges) == 0 and condition != type(condition)():
            mend = "draw a named line where it should act" if name in BUILT_IN else "place its soil first, or move it"
            raise ModelError(f'line "{name}" touches no soil that is in place in this stage; {mend}')
        flow_edges = boundary.flow_edges(active, name, active.conditions[name])
        on_aquifer = condition.reservoir is not None and active.aquifers[boundary.element[edges]].any()
        if (condition.drives_flow or condition.is_vacuum) and not (boundary.wet[flow_edges].any() or on_aquifer):
            if active.aquifers[boundary.element[edges]].any():
                raise ModelError(
                    f'line "{name}" has a flow condition, but lies on a layer whose own `head` sets its water; keep one'
                )
            raise ModelError(
                f'line "{name}" has a flow condition, but the soil along it drains freely or is dry; '
                "give that soil a `permeability`, or give the layer a `head`"
            )
        if stage.calculation.is_seepage and any(
            value not in (None, "free", 0) for value in (condition.ux, condition.uy)
        ):
            raise ModelError(f'line "{name}" cannot move while the skeleton is rigid; move it in another stage')
        if condition.interface is not None and name == "surface":
            raise ModelError('"surface" has nothing beyond it to slip on; draw a named line for the interface')
        if condition.interface is not None and not _has_counterpart(active, boundary, edges):
            raise ModelError(
                f'line "{name}" is on the outline and moves with the soil, so an interface there would do nothing; '
                "hold the line with both `ux` and `uy`"
            )
        if stage.is_initial and any(value not in (None, "free", 0) for value in (condition.ux, condition.uy)):
            raise ModelError(f'line "{name}" cannot move while the initial stress is found; move it in a later stage')


def _has_counterpart(active: ActiveModel, boundary: Boundary, edges: np.ndarray) -> bool:
    """Whether soil, a sheet or a support lies beyond some of these edges, for the soil to slip on."""
    beyond = active.grid.sharing(np.ones(active.grid.element_count, bool)) == 2
    for sheet in active.model.sheets:
        beyond[active.edges_of(sheet)] = True
    return bool((beyond | boundary.fixed.all(axis=1))[edges].any())


def _barrier_doubts(active: ActiveModel) -> list[str]:
    grid, doubts = active.grid, []
    for name in (name for name in active.model.barriers if name in active.conditions):
        if active.conditions[name].flow != "closed":
            continue
        edges = grid.lines[name]
        wet = active.aquifers | (active.level_heads > active.elevations(np.zeros(grid.size)))[grid.head_nodes].all(
            axis=1
        )
        if (grid.sharing(active.in_place & ~active.coupled & wet)[edges] == 2).any():
            doubts.append(
                f'line "{name}" is closed to flow, but holds no water back where it runs through soil that drains '
                "freely or keeps its own `head`; give that soil a `permeability`, and set its water on lines"
            )
    if active.model.barriers:
        doubts += [
            f'instrument "{name}" has a point on a line that is closed to flow, where the pore pressure has two '
            "values; move it a centimetre to the side that is meant"
            for name in dict.fromkeys(
                probe.instrument for probe in active.model.probes if _is_astride(active, probe.at)
            )
        ]
    return doubts


def _is_astride(active: ActiveModel, point: tuple[float, float]) -> bool:
    """Whether the elements that hold a point take its head from different nodes."""
    grid, sources = active.grid, set()
    for element, place in locate(grid, point).items():
        if active.coupled[element] and min(*place, 1 - place.sum()) > -1e-9:
            sources.add(
                frozenset(grid.head_nodes[element, np.abs(triangle.values(grid.order - 1, place[None])[0]) > 1e-6])
            )
    return len(sources) > 1


def _check_drains(stage: Stage, active: ActiveModel) -> None:
    for name in active.drains if active.has_vacuum else ():
        if active.unsaturated[active.grid.mesh.zones[name]].any():
            raise ModelError(
                f'drains "{name}" reach soil with a `retention`, through which a vacuum would draw air; '
                "end their polygon below it, or remove the vacuum"
            )
    for name in stage.drains.keys() & active.drains.keys():
        if active.water_level is None:
            raise ModelError(
                f'drains "{name}" discharge at the water level, but there is none; add [water] with a level'
            )
        if not active.coupled[active.grid.mesh.zones[name]].any():
            raise ModelError(f'drains "{name}" reach no soil with a `permeability` or `cv`; move their polygon')


def _check_water(stage: Stage, active: ActiveModel) -> None:
    for region in stage.heads:
        if not active.in_place[active.grid.mesh.regions[region]].any():
            raise ModelError(f'region "{region}" is given a head, but is not in place; place it first')
    if stage.calculation.is_seepage and not active.coupled.any():
        raise ModelError("no water can flow; give a soil a `permeability`, and a line a `head`, `reservoir` or `rain`")
    if stage.is_steady_seepage:
        boundary = Boundary(active, active.conditions)
        if not boundary.flow_at_nodes()[0].any() and not active.drains:
            raise ModelError("every edge is closed, so there is no steady state; open a line, or give a `duration`")


def _check_suction(stage: Stage, active: ActiveModel, was_wet: bool, is_last: bool) -> None:
    """Soil with a retention curve may stand dry for a while, if a steady state then gives it its suction."""
    for soil, elements in active.groups():
        if soil.unsaturated is None or soil.unsaturated.initial_suction is not None or active.has_table(soil):
            continue
        coupled = active.coupled[elements].all()
        steady = (active.has_seepage or active.has_vacuum) and (stage.calculation.long_term or stage.is_steady_seepage)
        if not ((was_wet or steady) if coupled else (soil.permeability is not None and not is_last)):
            raise ModelError(
                f'nothing sets the suction of "{soil.name}"; add [water] with a level, '
                "or give it an `initial_suction` or `water_content`"
            )


def _check_until(stage: Stage) -> None:
    if stage.until is not None and stage.changes_something and stage.ramp in (None, stage.duration):
        raise ModelError("its changes take the whole duration, so `until` can never end it; give a shorter `ramp`")
