"""Everything about a case that is neither its prices nor its bond."""

import enum
from typing import Any

from cbvar.fields import Date, Money, Number, Percent, PriceList, Text, Whole, declare, declared
from cbvar.prices.periods import Frequency
from cbvar.scenarios.models import Scenarios
from cbvar.solver.inputs import Problem, Question, Risk


class Model(enum.StrEnum):
    PAPER = "paper"
    CONTRACT = "contract"


class Venue(enum.StrEnum):
    """Where the bond was issued, which says what its term sheet looks like."""

    PLAIN = "plain"
    KOREA = "korea"
    CHINA = "china"
    US = "us"


@declared(kw_only=True)
class Settings:
    """The defaults are the paper's. Links leave defaults out, so they must never change."""

    model: Model = declare(
        Model.PAPER,
        "Model",
        "The paper's splits the holding between a fixed payoff and shares. The whole contract's "
        "splits it between keeping, converting and cashing out, under every clause.",
    )
    problem: Problem = declare(
        Problem.MAXIMIZE_RETURN,
        "Goal",
        "P1: the most payoff within a risk limit. P2: the least risk for a required payoff.",
    )
    beta: Number = declare(
        0.9, "Floor β", "The floor, as a multiple of the payoff that is certain.", 1e-9, 100
    )
    alpha: Percent = declare(
        0.05, "Risk limit α", "The part of the scenarios that may fall below the floor.", 0, 1
    )
    beta_required: Number = declare(
        1.05,
        "Required payoff β*",
        "P2's least expected payoff, as a multiple of the one that is certain.",
        1e-9,
        100,
    )
    as_of: Date | None = declare(
        None, "Decision date", "No later price is used.", blank="the last price's date"
    )
    frequency: Frequency = declare(
        Frequency.WEEKLY, "Frequency", "Each period counts by its last close."
    )
    window: Whole = declare(
        52,
        "Window",
        "How many closes, up to the decision date, are used. The forecast uses all, and weighs "
        "these most.",
        2,
        20_000,
    )
    scenarios: Scenarios = declare(
        Scenarios.LEVELS,
        "Scenarios",
        "Levels: the window's closes, as in the paper. Returns: its returns, resampled to "
        "maturity. Forecast: the calibrated model, which cbvar recommends. List: prices of your "
        "own.",
    )
    scenario_prices: PriceList = declare(
        (), "Prices at maturity", "Equally likely share prices: the list."
    )
    risk: Risk = declare(
        Risk.VAR,
        "Risk measure",
        "VaR counts the scenarios below the floor. CVaR holds the mean of the worst α to it.",
    )
    expected_return: Percent = declare(
        0.07,
        "Expected return μ",
        "Your assumption for the stock's yearly return, dividends included.",
        -0.5,
        0.5,
    )
    rate: Percent = declare(
        0.0, "Interest rate r", "The risk-free rate, at which cash grows.", -0.1, 0.5
    )
    dividend_yield: Percent = declare(
        0.0, "Dividend yield d", "Dividends are reinvested in the stock.", 0, 0.5
    )
    paths: Whole = declare(2000, "Paths", "How many scenarios are drawn.", 100, 20_000)
    seed: Whole = declare(0, "Seed", "The same seed gives the same draws.", 0, 2**32 - 1)
    horizon: Whole | None = declare(
        None,
        "Horizon",
        "When the contract's choices are compared, and a backtest checks each past decision.",
        1,
        5000,
        blank="one year",
    )
    spread: Percent = declare(
        0.0, "Credit spread", "The issuer's yield above the interest rate.", 0, 1
    )
    volatility: Percent | None = declare(
        None,
        "Volatility",
        "Yearly. It replaces the forecast's, in its scenarios and in the bond's value.",
        0.001,
        5,
        blank="the forecast's",
    )
    market_price: Money | None = declare(
        None,
        "Market price",
        "What one bond sells for today, with accrued interest; for a US bond, without.",
        blank="it cannot be sold",
    )
    market: Venue = declare(
        Venue.PLAIN, "Market", "Where the bond was issued. A US bond's price is quoted clean."
    )
    selling_cost: Percent = declare(
        0.0, "Selling cost", "Fees and the dealer's spread, on a sale of bonds or shares.", 0, 0.5
    )
    recovery: Percent = declare(
        0.4, "Recovery", "The part of the face that a bond pays after a default.", 0, 0.99
    )
    default_chance: Percent | None = declare(
        None, "Chance of default", "Within a year.", 0, 0.99, blank="from the spread"
    )
    call_rate: Number | None = declare(
        None,
        "Calls a year",
        "How often the issuer calls while it may.",
        0,
        1000,
        blank="at once",
    )
    revision_rate: Number = declare(
        0.0,
        "Revisions a year",
        "How often the issuer cuts the conversion price while that trigger holds.",
        0,
        1000,
    )
    sweep: Text | None = declare(
        None, "Sweep", "What Sweeps varies, such as price=80%:120%:5% by alpha.", blank="none"
    )

    def same_span(self, frequency: Frequency) -> dict[str, Any]:
        """The changes that take another frequency, and keep the time that is looked at."""
        scale = round(frequency.per_year) / self.per_year
        return {
            "frequency": frequency,
            "window": max(2, round(self.window * scale)),
            "horizon": self.horizon and max(1, round(self.horizon * scale)),
        }

    @property
    def question(self) -> Question:
        return Question(self.problem, self.beta, self.alpha, self.beta_required, self.risk)

    @property
    def per_year(self) -> int:
        """The periods that count as a year."""
        return round(self.frequency.per_year)

    @property
    def horizon_periods(self) -> int:
        return self.horizon or self.per_year
