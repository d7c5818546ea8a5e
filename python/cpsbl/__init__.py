"""Channel estimation for very large antenna arrays: ``cpsbl.estimate(Y, P, carrier_hz=28e9).H_hat``."""

from ._estimate import Estimate, estimate, variables
from ._figure import Figure
from ._job import InvalidInputError
from ._learn import Site, learn
from ._results import Results, Table, report
from ._simulate import simulate
from ._sweep import sweep

__all__ = [
    "Estimate", "Figure", "InvalidInputError", "Results", "Site", "Table",
    "estimate", "learn", "report", "simulate", "sweep", "variables",
]
