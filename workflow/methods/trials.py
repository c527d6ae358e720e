"""How heavy a trial weight should be, and where it should go."""

import cmath
import math
from collections.abc import Sequence

import numpy as np

from balance import trial
from workflow import stock
from workflow.job import FORCE, Job, Vectors
from workflow.methods.results import Wanted
from workflow.sensors import kind_of
from workflow.spelling import figures

_NEAR_CRITICAL = 0.15


def trial_run(job: Job, condition: str, shape: Sequence[float], angle: complex, why: str) -> Wanted:
    """A trial with these relative masses, the heaviest at `angle` or on the position nearest to it."""
    heaviest = list(job.planes)[int(np.argmax(np.abs(shape)))]
    mass, reason = _mass(job, heaviest)
    weights = np.array(shape) * (mass or 1.0) * on_position(job, heaviest, angle)
    return Wanted("trial", condition, f"{why} {reason}".strip(), weights, mass is not None)


def alone(job: Job, plane: str) -> list[float]:
    return [float(name == plane) for name in job.planes]


def on_position(job: Job, plane: str, angle: complex) -> complex:
    """The unit vector of the nearest free blade or hole, or else of the nearest 5°."""
    positions = stock.positions(job, plane, against_rotation=True)
    angles = [at for _, at in positions.free] if positions else range(0, 360, 5)
    return max(
        (cmath.rect(1, math.radians(at)) for at in angles), key=lambda at: (at.conjugate() * angle).real
    )


def helpful_angle(job: Job, plane: str, condition: str) -> complex:
    """The direction in which a weight is most likely to lower the vibration, from the runs so far."""
    runs = [run for _, run in job.counted if run.condition == condition]
    now = {
        name: value for name, value in job.readings(runs[0]).items() if isinstance(value, complex) and value
    }
    if not now:
        return 1
    own = nearest_sensor(job, plane, list(now))
    before = job.vectors(job.weights(runs[0].weights))
    for run in reversed(runs[1:]):
        change: Vectors = job.vectors(job.weights(run.weights)) - before
        if np.count_nonzero(change) == 1:
            other = nearest_sensor(job, list(job.planes)[int(np.abs(change).argmax())], list(now))
            if effect := (job.readings(run).get(other, now[other]) - now[other]) / change.sum():
                return cmath.rect(
                    1, math.radians(trial.angle_from_other_plane([now[own]], [effect]).angle_deg)
                )
    if job.vibration is None and job.unit != FORCE:
        return 1
    quantity: trial.Quantity = job.vibration.quantity if job.vibration else "force"
    found = trial.angle_from_phase(now[own], quantity, job.sensors[own].angle, _regime(job, runs[0].rpm))
    return cmath.rect(1, math.radians(found.angle_deg))


def nearest_sensor(job: Job, plane: str, among: Sequence[str]) -> str:
    """By their places along the shaft, or else by taking planes and sensors to be listed from the same end."""
    radial = [name for name in among if job.sensors[name].direction != "axial"] or list(among)
    z, places = job.mm(job.planes[plane].z), {name: job.mm(job.sensors[name].z) for name in radial}
    if z is not None and None not in places.values():
        return min(radial, key=lambda name: abs((places[name] or 0) - z))
    return radial[list(job.planes).index(plane) * len(radial) // len(job.planes)]


def _regime(job: Job, rpm: float | None) -> trial.Regime:
    if not rpm or not job.machine.criticals:
        # Shafts that are watched by probes run in sleeve bearings, and most of them above their first critical.
        return "above" if "proximity" in map(kind_of, job.sensors.values()) else "unknown"
    if any(abs(rpm / critical - 1) < _NEAR_CRITICAL for critical in job.machine.criticals):
        return "near"
    return "above" if sum(critical < rpm for critical in job.machine.criticals) % 2 else "below"


def _mass(job: Job, plane: str) -> tuple[float | None, str]:
    rotor, radius, rpm = job.rotor_mass_kg, job.radius_mm(plane), job.top_rpm
    if not (rotor and radius and rpm):
        used = [
            piece.mass for _, run in job.counted for on in job.weights(run.weights).values() for piece in on
        ]
        if used:
            return abs(used[-1]), "The mass is that of the last trial."
        return None, "A safe mass can be suggested once the rotor's mass, the radius and the speed are known."
    limits = [job.mass(job.planes[plane].max_mass), job.mass(job.planes[plane].max_per_position)]
    mass = min([trial.safe_mass_g(rotor, radius, rpm) / job.grams, *filter(None, limits)])
    in_box = [size.mass for size in stock.sizes(job) if mass / 2 <= size.mass <= mass]
    step = 10 ** (math.floor(math.log10(mass)) - 1)
    return max(in_box, default=float(figures(math.floor(mass / step + 1e-9) * step, 2))), ""
