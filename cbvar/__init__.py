"""What share of a convertible bond holding to convert, under a Value-at-Risk limit (Park 2013).

The names below are the public interface. Everything else in the package is private.
"""

from cbvar.bond.clauses import Call, Called, Put, PutSeries, Refix, Revision, SoftCall, SoftPut
from cbvar.bond.replay import replay
from cbvar.bond.terms import Bond
from cbvar.bond.valuation import holding_value
from cbvar.errors import AmbiguityError, InputError
from cbvar.prices.reader.read import read_prices
from cbvar.scenarios.backtest import backtest
from cbvar.solver.grids import sweep
from cbvar.solver.problems import maximize_return, minimize_risk
from cbvar.solver.solution import Solution

__version__ = "0.1.0"
__all__ = [
    "AmbiguityError",
    "Bond",
    "Call",
    "Called",
    "InputError",
    "Put",
    "PutSeries",
    "Refix",
    "Revision",
    "SoftCall",
    "SoftPut",
    "Solution",
    "backtest",
    "holding_value",
    "maximize_return",
    "minimize_risk",
    "read_prices",
    "replay",
    "sweep",
]
