"""The one object that every page, command and report works from."""

import datetime as dt
import functools
from dataclasses import dataclass, field, replace
from typing import Any

from cbvar.bond.terms import Bond
from cbvar.case.settings import Settings
from cbvar.fields import declared
from cbvar.prices.series import Prices
from cbvar.solver.inputs import Question

BOND_FIELDS = declared(Bond)
SETTING_FIELDS = declared(Settings)
FIELDS = BOND_FIELDS | SETTING_FIELDS


@dataclass(frozen=True)
class Case:
    """`placeholders` names the bond's terms that cbvar made up and the user has yet to replace."""

    prices: Prices
    bond: Bond
    settings: Settings = field(default_factory=Settings)
    placeholders: frozenset[str] = frozenset()

    @property
    def as_of(self) -> dt.date:
        return self.settings.as_of or self.prices.last_date

    def value(self, name: str) -> Any:
        return getattr(self.bond if name in BOND_FIELDS else self.settings, name)

    def change(self, **values: Any) -> "Case":
        """The case with other terms or settings, in any form that their fields read."""
        terms = {name: value for name, value in values.items() if name in BOND_FIELDS}
        settings = {name: value for name, value in values.items() if name not in terms}
        return Case(
            self.prices,
            replace(self.bond, **terms) if terms else self.bond,
            replace(self.settings, **settings) if settings else self.settings,
            self.placeholders.difference(terms),
        )

    @functools.cached_property
    def model(self) -> "Case":
        """The case without its question: the cache key for what no β or α can change."""
        return self.change(**{name: FIELDS[name].default for name in Question._fields})
