"""The job, its folder, the procedure and the report."""

__all__: list[str] = []
