"""Round plates, in air, with a slab, or with a tilt or a shift: their problems and results."""

from __future__ import annotations

import math
from collections.abc import Sequence

from cylcap_core._api.cylinder_results import TwoCylinders
from cylcap_core._api.plates_inputs import Plates
from cylcap_core._api.plates_result import PlatesResult, PlatesWithoutAxis
from cylcap_core._geometry.pose import Pose
from cylcap_core._solvers.azimuthal import refinement
from cylcap_core._solvers.azimuthal.placed import Placed, contact
from cylcap_core._solvers.azimuthal.problems import PosedPair
from cylcap_core._solvers.dielectric_problems import SlabPair
from cylcap_core._solvers.driver import Settings, Solution
from cylcap_core._solvers.problems import Pair, cylinder_outline
from cylcap_core._validate import Array, LengthError


class DiscsInAir(TwoCylinders, PlatesResult):
    """Round plates without a slab. Their forces are those of `pair`, which never cancel."""


class PosedPlates(PlatesWithoutAxis[PosedPair]):
    """Round plates in air, the upper tilted or shifted. The force is that along z."""

    _refusal = (
        "{name} is not given for tilted or shifted plates; draw them with cc.disc(...).placed "
        "and use cc.solve_3d, which has values at points, sideways forces and torques"
    )

    @staticmethod
    def _solve(cases: Sequence[PosedPair], settings: Settings) -> tuple[Solution, ...]:
        return tuple(refinement.solve(case, settings.rtol)._replace(charges=()) for case in cases)


def round_problems(plates: Plates, gaps: Array) -> Sequence[Pair | PosedPair]:
    """A problem for each gap, with the lengths checked against the radius."""
    tau, kappas = plates.scaled("thickness", plates.thickness), plates.scaled("gap", gaps)
    if plates.tilt or plates.shift:
        return [_posed(plates, tau, gap) for gap in gaps.tolist()]
    if (slab := plates.slab) is None:
        return [Pair(tau, False, kappa) for kappa in kappas]
    depth = slab.thickness and plates.scaled("slab_thickness", slab.thickness)
    overhang = plates.scaled("overhang", slab.overhang)
    return [
        SlabPair(tau, False, kappa, eps=slab.eps_r, depth=depth, overhang=overhang)
        for kappa in kappas
    ]


def _posed(plates: Plates, tau: float, gap: float) -> PosedPair:
    pose = Pose(plates.shift / plates.unit, gap / plates.unit, plates.tilt)
    upper = Placed(tuple(cylinder_outline(0, tau, hollow=False)), pose)
    lower = Placed(tuple(cylinder_outline(-tau, tau, hollow=False)), Pose())
    if contact(upper, lower) is not None:
        raise LengthError(
            f"the plates touch: a tilt of {plates.tilt:g} degrees lowers the rim by {{}}, and "
            "the gap at the centre is {}",
            plates.unit * abs(math.sin(math.radians(plates.tilt))),
            gap,
        )
    return PosedPair((upper, lower))
