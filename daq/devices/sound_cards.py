"""The sound inputs that PortAudio knows, and the calibration that some carry in their names."""

import re
from dataclasses import dataclass
from typing import Any

from daq.errors import DeviceError

# Windows offers each card through several interfaces. MME and DirectSound resample without a word, and only
# WDM-KS goes round the "enhancements" that level a microphone's signal.
_INTERFACES = ("Windows WDM-KS", "Windows WASAPI", "Windows DirectSound", "MME")
_DIGIDUCER = re.compile(r"(?:333D|485B|633A|SDC0).{3}(?:1.{6}(\d{5})(\d{5})|([23]).{6}(\d{7})(\d{7}))")


@dataclass(frozen=True)
class Calibration:
    unit: str
    full_scales: tuple[float, ...]


@dataclass(frozen=True)
class Card:
    index: int
    name: str
    interface: str
    inputs: int
    rate: float

    @property
    def resamples(self) -> bool:
        return self.interface in _INTERFACES[2:]

    @property
    def calibration(self) -> Calibration | None:
        """A Digiducer's, by the layout and the factors of its maker's examples."""
        found = _DIGIDUCER.search(self.name)
        if not found:
            return None
        counts = [int(each) for each in found.group(1, 2, 4, 5) if each]
        factor = 855_400 if found[1] else 8_388_608 / (20 if found[3] == "3" else 1)
        if not all(counts) or self.inputs > len(counts):
            return None
        return Calibration("g" if found[1] else "V", tuple(factor / count for count in counts))

    @property
    def powers_iepe(self) -> bool:
        return "485B" in self.name


def list_cards(sounddevice: Any) -> list[Card]:
    """The best interface first."""
    interfaces = [each["name"] for each in sounddevice.query_hostapis()]
    cards = [
        Card(
            each["index"],
            each["name"].strip(),
            interfaces[each["hostapi"]],
            each["max_input_channels"],
            each["default_samplerate"],
        )
        for each in sounddevice.query_devices()
        if each["max_input_channels"] > 0
    ]
    return sorted(
        cards, key=lambda card: _INTERFACES.index(card.interface) if card.interface in _INTERFACES else 0
    )


def find_card(cards: list[Card], target: str) -> Card:
    """By its name, its number, or a part of its name that no other has."""
    wanted = target.strip().casefold()
    matches = (
        [card for card in cards if card.name.casefold() == wanted]
        or [card for card in cards if str(card.index) == wanted]
        or [card for card in cards if wanted in card.name.casefold() and not wanted.isdecimal()]
    )
    if not matches:
        raise DeviceError(
            f"There is no sound input '{target}'. Plug it in; `heavyspot devices` lists the inputs."
        )
    rivals = [card for card in matches if card.interface == matches[0].interface]
    if len(rivals) > 1:
        listed = "; ".join(f"sound:{card.index} ({card.name})" for card in rivals)
        raise DeviceError(f"Several sound inputs match '{target}'. Name one of {listed}.")
    return matches[0]
