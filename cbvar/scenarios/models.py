"""The scenario models, by name."""

import enum


class Scenarios(enum.StrEnum):
    LEVELS = "levels"
    RETURNS = "returns"
    FORECAST = "forecast"
    LIST = "list"
