"""The range of the share prices to come, for Figure 1."""

import numpy as np
import pandas as pd

from cbvar.case.case import Case
from cbvar.case.settings import Model
from cbvar.decision.contract import horizon_date
from cbvar.decision.history import forecast_of, history, window_closes
from cbvar.decision.paper import mean_growth, periods_left, resampler_for, situation
from cbvar.scenarios.models import Scenarios

LEVELS = (0.05, 0.25, 0.5, 0.75, 0.95)
# Dense at first, where the fan opens fastest.
_ALONG = np.linspace(0.02, 1, 30) ** 2


def fan(case: Case) -> pd.DataFrame | None:
    """Quantiles by date, up to the horizon or maturity; None for scenarios that have no paths."""
    settings = case.settings
    if settings.model is Model.CONTRACT or settings.scenarios is Scenarios.FORECAST:
        contract = settings.model is Model.CONTRACT
        end = horizon_date(case) if contract else case.bond.end("the forecast model")
        elapsed = max((end - case.as_of).days, 1) / 365 * _ALONG
        growth = forecast_of(case).quantiles(elapsed, LEVELS)
    elif settings.scenarios is Scenarios.RETURNS:
        maturity = situation(case).maturity
        total = periods_left(case, maturity)
        periods = np.unique(np.ceil(total * _ALONG).astype(np.intp))
        elapsed = (maturity.years or 0) * periods / total
        paths = resampler_for(case, maturity).growth_by_period(window_closes(case), periods)
        growth = np.quantile(paths, LEVELS, axis=1).T
    else:
        return None
    means = np.array([mean_growth(case, each) for each in elapsed])
    prices = float(history(case).iloc[-1]) * np.vstack(
        [np.ones(len(LEVELS)), growth * means[:, None]]
    )
    days = np.datetime64(case.as_of) + np.round(np.append(0, elapsed) * 365).astype("m8[D]")
    return pd.DataFrame(prices, index=days, columns=list(LEVELS))
