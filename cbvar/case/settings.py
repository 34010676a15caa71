"""Everything about a case that is neither its prices nor its bond."""

import datetime as dt
from dataclasses import dataclass
from typing import Any

from cbvar.fields import Declared, declare
from cbvar.prices.periods import Frequency
from cbvar.scenarios.models import Scenarios
from cbvar.solver.inputs import Problem, Question, Risk


@dataclass(frozen=True, kw_only=True)
class Settings(Declared):
    """The defaults are the paper's. Links leave defaults out, so they must never change."""

    problem: Problem = declare(
        Problem.MAXIMIZE_RETURN,
        "Goal",
        "choice",
        "P1: the most payoff within a risk limit. P2: the least risk for a required payoff.",
        of=Problem,
    )
    beta: float = declare(
        0.9, "Floor β", "number", "The floor, as a multiple of the bond's payoff.", high=100
    )
    alpha: float = declare(
        0.05, "Risk limit α", "percent", "The share of scenarios allowed below the floor.", 0, 1
    )
    beta_required: float = declare(
        1.05,
        "Required payoff β*",
        "number",
        "P2's least expected payoff, as a multiple of the bond's.",
        high=100,
    )
    as_of: dt.date | None = declare(
        None, "Decision date", "date", "No later price is used. If blank, the last price's date."
    )
    frequency: Frequency = declare(
        Frequency.WEEKLY,
        "Frequency",
        "choice",
        "Each period counts by its last close.",
        of=Frequency,
    )
    window: int = declare(
        52, "Window", "integer", "How many closes, up to the decision date, are used.", 2, 20_000
    )
    scenarios: Scenarios = declare(
        Scenarios.LEVELS,
        "Scenarios",
        "choice",
        "Levels: the window's closes, as in the paper. Returns: its returns, resampled from the "
        "decision date to maturity. List: prices of your own.",
        of=Scenarios,
    )
    scenario_prices: tuple[float, ...] = declare(
        (), "Prices at maturity", "numbers", "Equally likely share prices: the list.", 0, 1e12
    )
    risk: Risk = declare(
        Risk.VAR,
        "Risk measure",
        "choice",
        "VaR counts the scenarios below the floor. CVaR holds the mean of the worst α to it.",
        of=Risk,
    )
    expected_return: float = declare(
        0.07,
        "Expected return μ",
        "percent",
        "Your assumption for the stock's yearly return, dividends included.",
        -0.5,
        0.5,
    )
    rate: float = declare(
        0.0, "Interest rate r", "percent", "The risk-free rate, at which coupons grow.", -0.1, 0.5
    )
    dividend_yield: float = declare(
        0.0, "Dividend yield d", "percent", "Dividends are reinvested in the stock.", 0, 0.5
    )
    paths: int = declare(
        2000, "Paths", "integer", "How many scenarios the returns model draws.", 100, 20_000
    )
    seed: int = declare(0, "Seed", "integer", "The same seed gives the same draws.", 0, 2**32 - 1)
    horizon: int | None = declare(
        None,
        "Backtest horizon",
        "integer",
        "The periods from each past decision to its check. If blank, one year.",
        1,
        5000,
    )
    spread: float = declare(
        0.0, "Credit spread", "percent", "The issuer's yield above the interest rate.", 0, 1
    )
    volatility: float | None = declare(
        None, "Volatility", "percent", "Yearly. If blank, the window's.", 0.001, 5
    )
    market_price: float | None = declare(
        None, "Bond's market price", "number", "With accrued interest. If blank, the tree's value."
    )

    def same_span(self, frequency: Frequency) -> dict[str, Any]:
        """The changes that take another frequency, and keep the time that is looked at."""
        scale = round(frequency.per_year) / round(self.frequency.per_year)
        return {
            "frequency": frequency,
            "window": max(2, round(self.window * scale)),
            "horizon": self.horizon and max(1, round(self.horizon * scale)),
        }

    @property
    def question(self) -> Question:
        return Question(self.problem, self.beta, self.alpha, self.beta_required, self.risk)
