"""What to do at the stopped rotor: what comes off, and what goes on in pieces that exist."""

import cmath
import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from balance import box, drill, trial
from balance.errors import BalanceError
from balance.split import Placed, split, waste
from workflow import stock, words
from workflow.errors import JobError
from workflow.job import Job, Vectors
from workflow.methods.influence import limit_at, points_of
from workflow.schema import Next
from workflow.solution import Solution
from workflow.spelling import degrees, figures, listed
from workflow.weights import Weight, Weights, as_typed, minus, plus

Way = Literal["exact", "split", "box", "drill"]

WAYS: dict[Way, str] = {
    "exact": "one weight a plane",
    "split": "split over blades or holes",
    "box": "weights from the box",
    "drill": "drill metal away",
}
# A piece below this share of its plane's weight is not worth fitting.
_NEGLIGIBLE = 0.005
_WASTEFUL = 2.0


@dataclass(frozen=True)
class Plan:
    add: Weights
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Fitting:
    job: Job
    run: Next
    """The run that follows. Its weights are filled in by `confirm`."""
    why: str
    removable: Weights
    """The pieces on the rotor that may come off or stay on."""
    off: frozenset[str]
    """The planes in which they are better taken off."""
    trial: Weights = field(default_factory=dict)
    """To add as they are."""
    mass_known: bool = True
    total: Vectors | None = None
    """A correction: all that the rotor should carry."""
    solution: Solution | None = None

    @property
    def ways(self) -> tuple[Way, ...]:
        """Those that the job allows, the advised one first."""
        if self.total is None:
            return ("exact",)
        holes = any(plane.positions for plane in self.job.planes.values())
        boxed = bool(self.job.box.sizes) and all(plane.positions for plane in self.job.planes.values())
        drilled = bool(self.job.drill.max_depth and self.job.radii_mm)
        allowed: dict[Way, bool] = {"drill": drilled, "box": boxed, "split": holes, "exact": True}
        return tuple(way for way, can in allowed.items() if can)

    def staying(self, off: Collection[str]) -> Weights:
        return minus(self.job.last_weights, {plane: self.removable.get(plane, ()) for plane in off})

    def plan(self, off: Collection[str], way: Way, radii_mm: Mapping[str, float] | None = None) -> Plan:
        """What to add. `radii_mm` moves a plane's weights to another radius. Raises JobError."""
        job, staying = self.job, self.staying(off)
        if self.total is None:
            return _moved(job, Plan(self.trial), radii_mm or {})
        try:
            if way == "box":
                return self._from_box(staying, radii_mm or {})
            wanted = zip(job.planes, self.total - job.vectors(staying), np.abs(self.total), strict=True)
            plans = [
                _in_one_plane(job, plane, vector, way, (radii_mm or {}).get(plane), staying)
                for plane, vector, size in wanted
                if abs(vector) > 1e-3 * size
            ]
        except BalanceError as error:
            raise JobError(str(error)) from None
        add = {plane: pieces for plan in plans for plane, pieces in plan.add.items()}
        return Plan(add, tuple(note for plan in plans for note in plan.notes))

    def preparing(self) -> list[str]:
        """In words: what must change besides the weights. A change of speed is waited for, and needs no word."""
        job, lines = self.job, []
        last, condition = job.runs[-1] if job.runs else None, job.condition(self.run.condition)
        if last and (turn := (self.run.index - last.index) % 360):
            lines.append(f"Turn the rotor {degrees(turn)} on its tooling, against rotation.")
        if self.run.condition != (last.condition if last else ""):
            if condition.pivot:
                lines.append(f"Pivot the cradle at plane {condition.pivot}.")
            elif not condition.rpm or (last and condition.rpm == job.condition(last.condition).rpm):
                lines.append(f"Set the machine for: {self.run.condition}.")
        return lines

    def undoing(self, off: Collection[str]) -> list[str]:
        """In words: all that comes before anything is added."""
        job, lines = self.job, self.preparing()
        for plane, pieces in self.removable.items():
            verb = "take off" if plane in off else "leave on"
            lines.append(f"{plane}: {verb} {listed([words.weight(job, piece, plane) for piece in pieces])}.")
        return lines

    def adding(self, add: Weights) -> list[str]:
        return [f"{plane}: {words.instruction(self.job, plane, pieces)}." for plane, pieces in add.items()]

    def result(self, off: Collection[str], add: Weights) -> Weights:
        return plus(self.staying(off), add)

    def confirm(self, off: Collection[str], add: Weights) -> Next:
        """The run to make, with what was really fitted."""
        return self.run.model_copy(update={"weights": as_typed(self.result(off, add)), "fitted": True})

    def _from_box(self, staying: Weights, radii_mm: Mapping[str, float]) -> Plan:
        job, on = self.job, self.job.vectors(staying)
        assert self.total is not None
        if radii_mm:
            raise JobError(
                "Weights from the box go in the plane's own holes. Clear the radius, or choose another way."
            )
        if self.solution:
            answer = self.solution.answer
            counts = np.array(
                [job.sensors[p.sensor].weight * job.condition(p.condition).weight for p in answer.points]
            )
            table = answer.coefficients * counts[:, None]
            # Min-max, limits and weight sets are met by coming near their optimum, not by least squares.
            plain = (
                job.solve.objective == "least-squares"
                and self.solution.method != "modal"
                and not _limited(job)
            )
            now = answer.as_found * counts + table @ on if plain else table @ (on - self.total)
        else:
            now, table = on - self.total, np.eye(len(on), dtype=complex)
        columns = [n for n, plane in enumerate(job.planes) if plane not in job.solve.leave_out]
        names = [list(job.planes)[n] for n in columns]
        holes = [stock.free_positions(job, name, staying.get(name, ())) for name in names]
        limits = [job.mass(job.planes[name].max_mass) for name in names]
        used = [piece for pieces in staying.values() for piece in pieces]
        choice = box.choose(now, table[:, columns], holes, stock.sizes(job, used), limits, box.NEGLIGIBLE)
        add: Weights = {}
        for stack in choice.stacks:
            angle = job.positions_deg(names[stack.plane])[stack.position - 1]
            add = plus(add, {names[stack.plane]: tuple(Weight(mass, angle) for mass in stack.pieces)})
        return Plan(add, () if add else ("Nothing in the box would lower the vibration further.",))


@dataclass(frozen=True)
class Force:
    """The pull of what is being added to one plane."""

    plane: str
    load: trial.Load

    @property
    def text(self) -> str:
        share = "" if self.load.share is None else f", {100 * self.load.share:.0f} % of the rotor's weight"
        return f"pulls {figures(self.load.force_n)} N{share}"

    @property
    def dangerous(self) -> bool:
        return self.load.dangerous


def forces(job: Job, add: Weights) -> list[Force]:
    """For the planes whose radius is known, at the job's highest speed."""
    found = []
    for plane, vector in zip(job.planes, job.vectors(add), strict=True):
        if plane in add and (radius := job.radius_mm(plane)) and job.top_rpm:
            load = trial.load(abs(vector) * job.grams, radius, job.top_rpm, job.rotor_mass_kg)
            found.append(Force(plane, load))
    return found


def as_fitted(job: Job, plane: str, vector: complex) -> Weight:
    """A solver's mass, rounded to what is said on screen: three figures, and a position or a whole degree."""
    exact = job.weight(vector)
    number = words.position(job, plane, exact.angle_deg)
    angle = job.positions_deg(plane)[number - 1] if number else round(exact.angle_deg) % 360
    return Weight(float(figures(exact.mass)), angle)


def _limited(job: Job) -> bool:
    return any(limit_at(job, point) is not None for point in points_of(job))


def _in_one_plane(
    job: Job, plane: str, vector: complex, way: Way, radius_mm: float | None, staying: Weights
) -> Plan:
    if way == "drill":
        return _drilled(job, plane, vector, radius_mm)
    vector *= _lever(job, plane, radius_mm)
    if way == "exact" or not job.planes[plane].positions:
        return Plan({plane: (replace(as_fitted(job, plane, vector), radius_mm=radius_mm),)})
    placed: tuple[Placed, ...] = split(vector, stock.free_positions(job, plane, staying.get(plane, ())))
    pieces = tuple(
        Weight(float(figures(part.mass)), job.positions_deg(plane)[part.position - 1], radius_mm)
        for part in placed
        if abs(part.mass) > _NEGLIGIBLE * abs(vector)
    )
    wasteful = f"The weights of {plane} mostly cancel each other, so weigh and place them with care."
    return Plan({plane: pieces}, (wasteful,) if waste(placed) > _WASTEFUL else ())


def _lever(job: Job, plane: str, radius_mm: float | None) -> float:
    if radius_mm is None:
        return 1.0
    if not (own := job.radius_mm(plane)):
        raise JobError(f"Give plane {plane} its own radius first, in the machine's set-up.")
    return own / radius_mm


def _moved(job: Job, plan: Plan, radii_mm: Mapping[str, float]) -> Plan:
    moved = {
        plane: tuple(
            Weight(float(figures(piece.mass * _lever(job, plane, radius))), piece.angle_deg, radius)
            for piece in plan.add.get(plane, ())
        )
        for plane, radius in radii_mm.items()
    }
    return replace(plan, add={**plan.add, **moved})


def _drilled(job: Job, plane: str, vector: complex, radius_mm: float | None) -> Plan:
    radius, deepest = job.radius_mm(plane), job.mm(job.drill.max_depth)
    assert radius and deepest
    correction = job.as_counted(vector) * job.grams
    holes = drill.plan(
        correction,
        radius,
        stock.density(job),
        deepest,
        job.mm(job.drill.diameter),
        job.drill.direction,
        radius_mm,
    )
    note = (
        f"{plane}: drill {holes.count} {job.drill.direction} hole{'s' * (holes.count > 1)} of "
        f"{words.length(job, holes.diameter_mm)}, {words.length(job, holes.depth_mm)} deep to the tip, at "
        f"{listed([degrees(angle) for angle in holes.angles_deg])}, radius {words.length(job, radius_mm or radius)}."
    )
    opposite = round(math.degrees(cmath.phase(-correction))) % 360
    return Plan({plane: (Weight(-float(figures(abs(vector))), opposite),)}, (note,))
