"""Drivers for real devices. Each is reached through the table in `daq.backends`."""
