"""Textual screens and widgets: they show and ask, and hold no arithmetic."""

__all__: list[str] = []
