"""One input of a source, and the sensor that is wired to it."""

from dataclasses import dataclass
from enum import StrEnum


class SensorKind(StrEnum):
    ACCELEROMETER = "accelerometer"
    VELOCITY = "velocity"
    PROXIMITY = "proximity"
    FORCE = "force"
    TACH = "tach"
    UNKNOWN = "unknown"


@dataclass(frozen=True)
class Channel:
    """A caller fills in the first five fields; the source adds what it knows of the rest.

    Samples are in `unit`. A source that reads volts divides them by the sensitivity where there is one, and
    leaves them as "V" where there is none. A probe's gap voltage stays in its samples as their mean.
    """

    name: str
    kind: SensorKind = SensorKind.UNKNOWN
    unit: str = ""
    """g, m/s2, mm/s, in/s, um, mil, N or V; whatever a file says; empty where nobody knows."""
    sensitivity: float | None = None
    """Millivolts for one `unit`."""
    iepe: bool = False
    """Whether the device is to power the sensor."""
    full_scale: tuple[float, float] | None = None
    """The lowest and highest value that the input can give, in `unit`."""
    delay_s: float = 0.0
    """How long after its nominal time each sample was really taken, as on a multiplexed device."""
    highpass_hz: float = 0.0
    """The first-order corner of an AC-coupled input; 0 for DC coupling, or where it is not known."""

    @property
    def volts_per_unit(self) -> float:
        return self.sensitivity / 1000 if self.sensitivity else 1.0
