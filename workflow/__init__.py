"""The job, its folder, the procedure and the report.

Programs reach these through the command line and its JSON; this package offers them no names of its own.
"""

__all__: list[str] = []
