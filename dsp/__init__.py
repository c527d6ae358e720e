"""Arrays in, readings out."""

__all__: list[str] = []
