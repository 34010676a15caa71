"""Bonds from the rows of `convertibles/china-terms.csv`."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import cbvar

SPREADS = {"AAA": 0.005, "AA+": 0.012, "AA": 0.025, "AA-": 0.04, "A+": 0.055, "A": 0.07, "A-": 0.08}


def quoted_bonds(data: Path) -> pd.DataFrame:
    """The 498 bonds of 2023-06-09, each row with its terms and its rating's spread."""
    folder = data / "convertibles"
    table = pd.read_csv(folder / "china-2023-06-09.csv").merge(
        pd.read_csv(folder / "china-terms.csv")
    )
    return table.assign(spread=table["rating"].map(SPREADS).fillna(0.15))


def coupon_rates(text: str) -> tuple[float, ...]:
    """A year that the source leaves blank is interpolated."""
    rates = np.array([float(each or "nan") for each in text.split("|")]) / 100
    years, known = np.arange(rates.size), np.isfinite(rates)
    return tuple(np.interp(years, years[known], rates[known]).tolist())


def chinese_bond(row: Any, conversion_price: float) -> cbvar.Bond:
    def count(name: str) -> tuple[float, int, int] | None:
        trigger, days, window = (
            getattr(row, f"{name}_{p}") for p in ("trigger_pct", "days", "window")
        )
        return (trigger / 100, int(days), int(window)) if trigger > 0 and days > 0 else None

    call, put, reset = count("call"), count("put"), count("reset")
    return cbvar.Bond(
        face=100,
        conversion_price=conversion_price,
        issue_date=row.issue_date,
        maturity_date=row.maturity_date,
        conversion_start=row.conversion_start,
        conversion_end=row.conversion_end,
        coupon_rates=coupon_rates(row.coupons_pct),
        coupon_frequency=1,
        redemption=row.redemption_incl_last_coupon,
        redemption_includes_coupon=True,
        soft_call=call and cbvar.SoftCall(row.conversion_start, *call),
        soft_put=cbvar.SoftPut(row.put_start, *put) if put and pd.notna(row.put_start) else None,
        revision=reset and cbvar.Revision(*reset),
    )
