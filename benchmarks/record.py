"""Score the scenario models on panels of weekly closes, and write the table that cbvar ships."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import click
import numpy as np
import pandas as pd

from cbvar.errors import InputError
from cbvar.scenarios import forecast
from cbvar.scenarios.backtest import rank_later_prices
from cbvar.scenarios.models import Scenarios
from cbvar.scenarios.record import MODELS, TABLE, WINDOW, Level, level_of

PANELS = Path(__file__).resolve().parents[2] / "shared" / "data" / "panels"
HORIZONS = (13, 26, 52, 104, 156)
ALPHAS = [0, 0.005, 0.01, 0.025, 0.05, 0.1, 0.2, 0.35, 0.5]
_SHOWN = [0.01, 0.05, 0.1, 0.2]
_EVERY = 4
# A year with under this part of the mean year's decisions is too thin for the range.
THIN_YEAR = 0.2


def read_panel(path: Path) -> dict[str, "pd.Series[float]"]:
    """Each stock's closes, without the weeks in which it did not trade."""
    try:
        panel = pd.read_csv(path, index_col=0, parse_dates=True).astype(float).sort_index()
    except (ValueError, OSError):
        panel = pd.DataFrame()
    if not isinstance(panel.index, pd.DatetimeIndex):
        raise InputError(f"{path.name} must be a CSV of dates, then a column of closes a stock.")
    return {str(name): close[close > 0] for name, close in panel.items()}


def decisions(
    panels: dict[str, dict[str, "pd.Series[float]"]],
    weeks: int,
    models: Iterable[Scenarios] = MODELS,
) -> pd.DataFrame:
    """A row for each model, stock and date, with a column for each α: whether its floor broke."""
    parts = [
        part.assign(market=market, stock=f"{market} {name}")
        for market, panel in panels.items()
        for name, close in panel.items()
        for part in _decisions_on(close, weeks, models)
    ]
    if not parts:
        raise InputError(f"No stock has the {WINDOW + weeks} weekly closes that a trial needs.")
    return pd.concat(parts, ignore_index=True).assign(weeks=weeks)


def _decisions_on(
    close: "pd.Series[float]", weeks: int, models: Iterable[Scenarios]
) -> Iterator[pd.DataFrame]:
    """All the models are tried on the same dates: those on which the forecast can decide."""
    try:
        recent, long = forecast.fit_each_date(close, WINDOW / 52)
        first = max(WINDOW - 1, int(np.isnan(recent).sum()))
        dates = slice(first, close.size - weeks, _EVERY)
        ranked = {
            model: rank_later_prices(close, model, window=WINDOW, horizon=weeks, dates=dates)
            for model in models
        }
    except InputError:
        return
    variances = forecast.variance(recent[dates], long[dates], WINDOW / 52 / 2, 1)
    volatility = forecast.MIXTURE.mean * np.sqrt(variances)
    year = pd.DatetimeIndex(close.index[dates]).year
    for model, ranks in ranked.items():
        breached = np.array([ranks.breached(alpha) for alpha in ALPHAS]).T
        flags = pd.DataFrame(breached, columns=ALPHAS)
        yield flags.assign(model=model.value, year=year, volatility=volatility)


def table(trials: pd.DataFrame) -> pd.DataFrame:
    """The shipped table's rows for one horizon's decisions, all markets pooled."""
    levels, rows = trials["volatility"].map(level_of), []
    for level in Level:
        chosen = trials if level is Level.ALL else trials[levels == level]
        for (model, weeks), part in chosen.groupby(["model", "weeks"]):
            years = part.groupby("year")[ALPHAS]
            yearly = years.mean()[years.size() >= THIN_YEAR * years.size().mean()]
            rates = {"rate": part[ALPHAS].mean(), "low": yearly.min(), "high": yearly.max()}
            sizes = {"trials": len(part), "stocks": part["stock"].nunique()}
            rows += [
                {"model": model, "weeks": weeks, "level": level.value, "alpha": alpha}
                | {name: round(each[alpha], 4) for name, each in rates.items()}
                | sizes
                for alpha in ALPHAS
            ]
    return pd.DataFrame(rows)


def by_market(trials: pd.DataFrame) -> pd.DataFrame:
    """Rates by model and market, and their mean; at α 5% also in each market's outer thirds."""
    keys = ["model", "market"]
    place = trials.groupby(keys)["volatility"].rank(pct=True)
    rates = trials.groupby(keys)[_SHOWN].mean().rename(columns="α {:.0%}".format)
    rates["α 5%, calmest"] = trials[place <= 1 / 3].groupby(keys)[[0.05]].mean()
    rates["α 5%, wildest"] = trials[place > 2 / 3].groupby(keys)[[0.05]].mean()
    means = rates.groupby("model").mean().assign(market="mean").set_index("market", append=True)
    return pd.concat([rates, means]).sort_index(level="model", sort_remaining=False)


def _by_level(rows: pd.DataFrame) -> pd.DataFrame:
    rows = rows[rows["alpha"].isin(_SHOWN)]
    cells = [f"{r:.1%} ({a:.0%}–{b:.0%})" for r, a, b in rows[["rate", "low", "high"]].to_numpy()]
    index = ["model", "level", "stocks", "trials"]
    wide = rows.assign(cell=cells).pivot(index=index, columns="alpha", values="cell")
    return wide.rename(columns="α {:.0%}".format).rename_axis(columns=None)


@click.command()
@click.argument("files", nargs=-1, type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option(
    "--output", type=click.Path(dir_okay=False, path_type=Path), help="Write the table here."
)
def main(files: tuple[Path, ...], output: Path | None) -> None:
    """Score the models on FILES: CSVs of weekly dates, with a column of closes for each stock.

    With no FILES, score the reference panels and rewrite the shipped table.
    """
    if not files:
        files, output = tuple(sorted(PANELS.glob("*.csv*"))), output or TABLE
    if not files:
        raise click.UsageError(f"There are no panels in {PANELS}. Give some as arguments.")
    tables = []
    try:
        panels = {path.name.split(".csv")[0]: read_panel(path) for path in files}
    except InputError as error:
        raise click.UsageError(str(error)) from None
    for weeks in HORIZONS:
        click.echo(f"\n{weeks} weeks ahead: how often the floor broke (best year–worst year)\n")
        try:
            trials = decisions(panels, weeks)
        except InputError as error:
            click.echo(error)
            continue
        tables.append(table(trials))
        click.echo(_by_level(tables[-1]).to_string() + "\n")
        click.echo(by_market(trials).to_string(float_format="{:.1%}".format))
    if not tables:
        raise click.UsageError("The panels are too short to score.")
    if output:
        pd.concat(tables).to_csv(output, index=False, lineterminator="\n")
        click.echo(f"\nWrote {output}")


if __name__ == "__main__":
    main()
