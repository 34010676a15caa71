"""Score the contract model on real convertibles, and write the figures that cbvar ships."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import click
import numpy as np
import pandas as pd

import cbvar
from benchmarks.china import chinese_bond
from benchmarks.record import ALPHAS, PANELS, THIN_YEAR
from cbvar.bond import cashflows
from cbvar.decision.contract import ContractDecision
from cbvar.decision.decide import decide
from cbvar.evidence.bonds import FIGURES, LEVEL, RECORDS, BondRecord, Rates, Result, Strategy
from cbvar.solver.inputs import Risk

PRICES = PANELS.with_name("convertibles") / "shanghai-weekly.csv.gz"
TERMS = PRICES.with_name("china-terms.csv")
HORIZONS = (13, 52)
SPREAD, RATE = 0.025, 0.022
_FIRST, _EVERY, _WINDOW = 26, 13, 52
# A week that ends on Friday still counts after one that a holiday ended early.
_SLACK = pd.Timedelta(days=2)
_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)


class Life(NamedTuple):
    """One bond's row of terms, and its weekly `bond`, `parity` and `stock`; the data's `end`."""

    terms: Any
    weeks: pd.DataFrame
    end: pd.Timestamp


def read_lives(prices: Path, terms: Path) -> list[Life]:
    try:
        table = pd.read_csv(prices, parse_dates=["date"], index_col="date").sort_index()
        known = {row.code: row for row in pd.read_csv(terms).itertuples()}
        quoted = table[(table["bond"] > 0) & (table["parity"] > 0)].groupby("code")
        lives = [(known[code], _with_stock(weeks)) for code, weeks in quoted if code in known]
    except (ValueError, KeyError, AttributeError, TypeError, OSError):
        raise cbvar.InputError(
            f"{prices.name} must be a CSV of code, date, bond, parity and stock_adj, and "
            f"{terms.name} one of terms by code."
        ) from None
    return [Life(row, weeks, table.index[-1]) for row, weeks in lives]


def _with_stock(weeks: pd.DataFrame) -> pd.DataFrame:
    """Where the stock's own price is missing, parity's move stands in for it."""
    moves = weeks[["stock_adj", "parity"]].apply(np.log).diff()
    return weeks.assign(stock=np.exp(moves["stock_adj"].fillna(moves["parity"]).fillna(0).cumsum()))


def trials(lives: list[Life], weeks: int, **settings: Any) -> tuple[pd.DataFrame, int]:
    """A row for each decision, in multiples of the day's price; and how many were refused."""
    rows, refused = [], 0
    for life in lives:
        for known, later in _splits(life, weeks):
            try:
                rows.append(_trial(_case(life, known, weeks, settings), known.iloc[-1], later))
            except cbvar.InputError:
                refused += 1
    if not rows:
        raise cbvar.InputError(f"No bond has the {_FIRST + weeks} weeks that a trial needs.")
    return pd.DataFrame(rows), refused


def _splits(life: Life, weeks: int) -> Iterator[tuple[pd.DataFrame, "pd.Series[Any]"]]:
    """What was known at each decision, and the horizon's week or, before it, the bond's last."""
    for size in range(_FIRST, len(life.weeks), _EVERY):
        horizon = life.weeks.index[size - 1] + pd.Timedelta(weeks=weeks)
        if horizon <= life.end:
            yield life.weeks.iloc[:size], life.weeks.loc[: horizon + _SLACK].iloc[-1]


def _case(life: Life, known: pd.DataFrame, weeks: int, settings: dict[str, Any]) -> cbvar.Case:
    now = known.iloc[-1]
    return cbvar.Case(
        known["stock"].rename(life.terms.code),
        chinese_bond(life.terms, 100 * now["stock"] / now["parity"]),
        model="contract",
        horizon=weeks,
        alpha=LEVEL,
        market_price=now["bond"],
        spread=SPREAD,
        rate=RATE,
        **settings,
    )


def _trial(case: cbvar.Case, now: "pd.Series[Any]", later: "pd.Series[Any]") -> dict[Any, Any]:
    decision, bond, last = decide(case), case.bond, pd.Timestamp(str(later.name)).date()
    assert isinstance(decision, ContractDecision)
    ahead, (keep, convert, cash_out) = decision.outlook, decision.solution.parts
    # The last price already holds a coupon that is paid with the redemption.
    paid = (each for each in cashflows.coupons(bond, case.as_of) if each.date != bond.maturity_date)
    kept = later["bond"] + sum(each.amount for each in paid if each.date <= last)
    shares = now["parity"] * later["stock"] / now["stock"]
    paper = case.change(model="paper", window=min(_WINDOW, len(case.prices.close)))
    weight = (decide(paper).solution.weight or 0) * ahead.today.convertible
    amounts: dict[Any, float] = {
        Strategy.ADVICE: keep * kept + convert * shares + cash_out * ahead.cash,
        Strategy.KEEP: kept,
        Strategy.SELL: now["bond"] * math.exp(RATE * ahead.years),
        Strategy.PAPER: (1 - weight) * kept + weight * shares,
        "floor": case.settings.beta * ahead.cash,
        **{alpha: ahead.worst(alpha, Risk.VAR)[0] for alpha in ALPHAS},
    }
    facts = {"bond": case.prices.name, "year": case.as_of.year, "kept": keep}
    return facts | {name: amount / now["bond"] for name, amount in amounts.items()}


def quantile_loss(outcomes: "pd.Series[float]", floors: "pd.Series[float] | float") -> float:
    misses = outcomes - floors
    return float((misses * (LEVEL - (misses < 0))).mean())


def score(table: pd.DataFrame, weeks: int) -> BondRecord:
    kept = table[Strategy.KEEP]
    broke = table[ALPHAS].gt(kept, axis=0)
    years = broke.groupby(table["year"])
    yearly = years.mean()[years.size() >= THIN_YEAR * years.size().mean()]
    rates = pd.concat([broke.mean(), yearly.min(), yearly.max()], axis=1).round(4)
    constant = float(np.quantile(kept, LEVEL, method="inverted_cdf"))
    results = {
        name: (
            table[name].mean() - 1,
            table[name].quantile(LEVEL) - 1,
            (table[name] < table["floor"]).mean(),
        )
        for name in Strategy
    }
    return BondRecord(
        weeks=weeks,
        bonds=table["bond"].nunique(),
        decisions=len(table),
        first_year=table["year"].min(),
        last_year=table["year"].max(),
        loss=round(quantile_loss(kept, table[LEVEL]) / quantile_loss(kept, constant), 3),
        floors=tuple(Rates(*row) for row in rates.itertuples()),
        results={name: Result(*np.round(each, 4)) for name, each in results.items()},
    )


def _report(record: BondRecord, table: pd.DataFrame, refused: int) -> str:
    floors = pd.DataFrame(record.floors).set_axis(["α", "broke", "best year", "worst year"], axis=1)
    results = pd.DataFrame(record.results, ["mean return", "worst 5%", "under the floor"]).T
    return "\n\n".join(
        [
            f"{record.weeks} weeks on: {record.decisions:,} decisions on {record.bonds:,} bonds, "
            f"{record.first_year}–{record.last_year}; {refused:,} more were refused",
            floors.to_string(index=False, float_format="{:.1%}".format),
            f"Quantile loss at 5%: {record.loss:.3f} of the best constant floor's",
            results.to_string(float_format="{:.1%}".format),
            f"The advice kept {table['kept'].mean():.0%} of the bonds on average\n",
        ]
    )


@click.command()
@click.argument("prices", required=False, type=_FILE)
@click.option("--terms", type=_FILE, default=TERMS, help="The bonds' terms, by code.")
@click.option("--every", type=click.IntRange(1), default=1, help="Take every so many bonds.")
@click.option("--call-rate", type=click.FloatRange(0, 1000), help="Calls a year; else at once.")
@click.option("--revision-rate", type=click.FloatRange(0, 1000), help="Revisions a year; else 0.")
@click.option(
    "--output", type=click.Path(dir_okay=False, path_type=Path), help="Write the figures here."
)
def main(
    prices: Path | None, terms: Path, every: int, output: Path | None, **habits: float | None
) -> None:
    """Score the model on PRICES: a CSV of code, date, bond, parity and stock_adj, by week.

    With no argument or option, score the reference bonds and rewrite the shipped figures.
    """
    settings = {name: rate for name, rate in habits.items() if rate is not None}
    if (prices, terms, every, settings) == (None, TERMS, 1, {}):
        output = output or FIGURES
    records = []
    try:
        lives = read_lives(prices or PRICES, terms)[::every]
        for weeks in HORIZONS:
            table, refused = trials(lives, weeks, **settings)
            records.append(score(table, weeks))
            click.echo(_report(records[-1], table, refused))
    except cbvar.InputError as error:
        raise click.UsageError(str(error)) from None
    if output:
        output.write_bytes(RECORDS.dump_json(tuple(records), indent=1) + b"\n")
        click.echo(f"Wrote {output}")


if __name__ == "__main__":
    main()
