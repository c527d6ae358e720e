"""Strict stand-ins for the devices, fed by a simulated machine. The real drivers and libraries run on them.

    device = NiStandIn(machine)          # hardware_sim.standins.ni; likewise dataq, firmware, lines, sound
    with device as spec, open_source(spec, device.channels) as source:
        ...

None shares any encoding with its driver, or a mistake in it would cancel itself.
"""
