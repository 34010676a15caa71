"""The one object that every page, command and report works from."""

import datetime as dt
import functools
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from cbvar.bond.terms import Bond
from cbvar.case.settings import Settings
from cbvar.errors import InputError
from cbvar.fields import fields_of, in_money
from cbvar.prices.periods import suitable_frequency
from cbvar.prices.series import Prices, as_prices
from cbvar.solver.inputs import Question

BOND_FIELDS = fields_of(Bond)
SETTING_FIELDS = fields_of(Settings)
SAVED_FIELDS = BOND_FIELDS | SETTING_FIELDS
# What an answer can rest on. The sweep only travels with the case.
FIELDS = {name: field for name, field in SAVED_FIELDS.items() if name != "sweep"}


@dataclass(frozen=True, init=False, repr=False)
class Case:
    """Prices, a bond and settings: all that an answer rests on.

    `prices` is what `read_prices` gives, or a Series by date, and each setting is a keyword.
    `placeholders` names what cbvar assumed, and the user has yet to replace or accept.
    """

    prices: Prices
    bond: Bond
    settings: Settings
    placeholders: frozenset[str]

    def __init__(
        self,
        prices: "Prices | pd.Series[float]",
        bond: Bond,
        settings: Settings | None = None,
        placeholders: Iterable[str] = (),
        **changes: Any,
    ) -> None:
        if not isinstance(bond, Bond):
            raise InputError(f"The bond must be a cbvar.Bond, not {type(bond).__name__}.")
        prices = as_prices(prices)
        if settings is None:
            settings = Settings(frequency=suitable_frequency(prices.frequency))
        if terms := {name: changes.pop(name) for name in changes.keys() & BOND_FIELDS}:
            bond = replace(bond, **terms)
        if changes:
            changes = in_money(SETTING_FIELDS, changes, bond.face, bond.conversion_price)
            settings = replace(settings, **changes)
        parts = {"prices": prices, "bond": bond, "settings": settings}
        vars(self).update(parts, placeholders=frozenset(placeholders))

    @property
    def as_of(self) -> dt.date:
        return self.settings.as_of or self.prices.last_date

    def value(self, name: str) -> Any:
        return getattr(self.bond if name in BOND_FIELDS else self.settings, name)

    def change(self, **values: Any) -> "Case":
        """The case with other terms or settings, in any form that their fields read."""
        for name in values.keys() & {"prices", "bond", "settings", "placeholders"}:
            raise InputError(f"“{name}” is no term or setting: make a new Case for that.")
        marked = self.placeholders.difference(values)
        return Case(self.prices, self.bond, self.settings, marked, **values)

    def without(self, *names: str) -> "Case":
        """The case with these at their defaults: a cache key for what they cannot change."""
        defaults = {name: SAVED_FIELDS[name].default for name in names}
        if self.placeholders.isdisjoint(names) and all(
            self.value(n) == v for n, v in defaults.items()
        ):
            return self
        return self.change(**defaults)

    @functools.cached_property
    def basis(self) -> "Case":
        """The case without its question: the cache key for what no β or α can change."""
        return replace(self.without(*Question._fields, "held", "sweep"), placeholders=frozenset())

    def __repr__(self) -> str:
        given = {name: self.value(name) for name in FIELDS}
        parts = (f"{n}={v!s}" for n, v in given.items() if v != FIELDS[n].default)
        return f"<Case of {self.prices.name!r}: {', '.join(parts)}>"
