"""Readings in, masses out."""

__all__: list[str] = []
