"""Readings in, masses out.

Vectors are complex numbers. A reading's angle is its phase lag, and a weight's angle counts against rotation.
"""

from balance.correction import Correction, correct
from balance.errors import BalanceError
from balance.goal import Goal
from balance.model import Model, fit
from balance.runs import Runs

__all__ = ["BalanceError", "Correction", "Goal", "Model", "Runs", "correct", "fit"]
