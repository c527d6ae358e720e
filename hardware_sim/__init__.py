"""A rotor, its sensors, their faults, and a stand-in for each device."""

__all__: list[str] = []
