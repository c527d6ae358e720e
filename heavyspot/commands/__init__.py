"""One module a command. Each imports what it works with only when it runs, so that `--help` stays quick."""

COMMANDS = (
    "demo",
    "measure",
    "solve",
    "replay",
    "masses",
)
"""In the order of the help. Each is a function in the module of the same name."""
