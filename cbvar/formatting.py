"""Numbers as people read them."""

import functools
import math

# The paper's symbol for each setting.
SYMBOLS = {"alpha": "α", "beta": "β", "beta_required": "β*"}


@functools.lru_cache(maxsize=256)
def money(amount: float, currency: str = "") -> str:
    """An amount with as many decimals as its size deserves, from 0.0993 to 500,000."""
    size = abs(amount)
    if size >= 1000:
        text = f"{amount:,.{2 if size < 10_000 else 1 if size < 100_000 else 0}f}"
        text = text.removesuffix(".00").removesuffix(".0")
    elif size >= 1 or size == 0:
        text = f"{amount:,.2f}"
    else:
        whole, decimals = f"{amount:.{3 - math.floor(math.log10(size))}f}".split(".")
        text = f"{whole}.{decimals.rstrip('0'):0<2}"
    return f"{text} {currency}" if currency else text


def exact(amount: float, currency: str = "") -> str:
    """An amount with all the digits that it was typed with."""
    rounded, text = money(amount), f"{amount:,.12g}"
    if float(rounded.replace(",", "")) == float(f"{amount:.12g}") or "e" in text:
        text = rounded
    return f"{text} {currency}" if currency else text


@functools.lru_cache(maxsize=256)
def percent(fraction: float, decimals: int = 1) -> str:
    """A fraction as a percentage that shows 0% or 100% only when it is."""
    for places in range(decimals, 7):
        text = f"{fraction * 100:.{places}f}"
        if abs(float(text)) not in (0, 100) or abs(float(text) - fraction * 100) < 1e-9:
            break
    text = text.rstrip("0").rstrip(".") if "." in text else text
    return "0%" if text == "-0" else text.replace("-", "−") + "%"


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
