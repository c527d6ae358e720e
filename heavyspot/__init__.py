"""The command line of heavyspot, a field-balancing instrument."""

__all__ = ["__version__"]

__version__ = "0.1.0"
