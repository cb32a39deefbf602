"""Warns of a stage that finds its equilibrium, but only as the soil begins to slide."""

import numpy as np

from fem.model.active_model import ActiveModel
from fem.solvers.mechanism import MECHANISM, is_mechanism
from fem.solvers.system import System

_HALF_OF_THE_SHEAR = 0.5
_FAR = 0.005  # of the section's height; as far as a slide may go in large strain


class GivingWay:
    def __init__(self) -> None:
        self._slip: np.ndarray | float = 0.0  # by node, in the steps that had next to no stiffness

    def look(self, system: System) -> None:
        """After a step is committed."""
        if system.rigid or (system.inclusions and system.inclusions.sheets):
            return  # the soil's stiffness says nothing of a section that hangs on its sheets
        if is_mechanism(system.continuum, MECHANISM, _HALF_OF_THE_SHEAR):
            self._slip = self._slip + system.state.last_step

    def warnings(self, active: ActiveModel) -> list[str]:
        slip = np.linalg.norm(np.atleast_2d(self._slip), axis=1)
        if slip.max() <= _FAR * np.ptp(active.grid.points[:, 1]):
            return []
        x, y = active.grid.points[slip.argmax()]
        return [
            f"The soil is giving way: near x = {x:.1f}, y = {y:.1f} it moved by {slip.max():.2g} m while shearing at "
            f"its strength, with under {100 * MECHANISM:g} % of its stiffness left. That the stage was completed does "
            "not mean that the section stands. Check its factor of safety, and try a finer mesh."
        ]
