"""The masses to fit, with their error bars and the vibration that they should leave."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from balance.goal import Goal, Problem, pose, solve
from balance.model import Model
from balance.runs import Reals, Vectors
from balance.scatter import U95_PER_RMS

_DRAWS = 2000
# Each of these draws costs a cone program.
_BOUNDED_DRAWS = 200


@dataclass(frozen=True, eq=False)
class Correction:
    model: Model
    goal: Goal
    masses: Vectors  # a plane: the total for the rotor as found; 0 in a plane left out
    predicted: Vectors  # a point: the vibration with those masses on
    predicted_u95: Reals

    @property
    def add(self) -> Vectors:
        """What to fit if everything from the last run stays on: minus that run's residual unbalance."""
        return np.asarray(self.masses - self.model.runs.weights[-1])

    @cached_property
    def u95(self) -> Reals:
        """A plane: the radius around `masses`, and around `add`, that holds the truth 95 times in 100."""
        problem = pose(self.model, self.goal)
        radii = np.zeros(len(self.masses))
        radii[problem.used] = _error_radii(self.model, problem, self.masses)
        return radii


def correct(model: Model, goal: Goal | None = None) -> Correction:
    """The correction that best meets the goal: by default, plain least squares over all points."""
    goal = goal or Goal()
    problem = pose(model, goal)
    masses = np.zeros(len(model.runs.planes), dtype=complex)
    masses[problem.used] = solve(model, problem)
    return Correction(model, goal, masses, *model.predict(masses))


def _error_radii(model: Model, problem: Problem, masses: Vectors) -> Reals:
    """Solve many machines that could have given these runs, and see how far their answers lie from ours.

    A correction is a ratio of uncertain numbers. After a weak trial its error has a long tail, which the
    first-order formula misses.
    """
    as_found, all_coefficients = model.draw(_DRAWS)
    coefficients, ours = all_coefficients[..., problem.used], masses[problem.used]
    theirs, enough = problem.free_optimum(as_found, coefficients)
    if enough.mean() < 0.99:
        answers = [
            theirs[n] if enough[n] else problem.bounded_optimum(as_found[n], coefficients[n])
            for n in range(_BOUNDED_DRAWS)
        ]
        # A machine on which the limits cannot be met has no answer; its unbounded one stands in.
        theirs = np.array([theirs[n] if found is None else found for n, found in enumerate(answers)])
        return _radius(theirs - ours)
    # The first-order error has a known radius, so its share of the draws' own noise can be divided out.
    weighted = model.coefficients[:, problem.used] * problem.importance[:, None]
    sizes = np.linalg.norm(weighted, axis=0)
    gain = np.linalg.pinv(weighted / sizes) / sizes[:, None] * problem.importance
    first_order = (as_found + all_coefficients @ masses - model.predict(masses)[0]) @ gain.T
    spread = np.einsum("mgp,gpke,k->mge", gain[:, model.runs.groups], model.root, np.append(1, masses))
    exact = U95_PER_RMS * np.linalg.norm(spread, axis=(1, 2))
    return np.asarray(_radius(theirs - ours) * exact / _radius(first_order))


def _radius(errors: Vectors) -> Reals:
    return np.asarray(np.quantile(np.abs(errors), 0.95, axis=0, method="weibull"))
