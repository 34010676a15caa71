"""The errors that cbvar raises on purpose."""

from collections.abc import Mapping


class InputError(ValueError):
    """Input that cbvar cannot use. The message is one line and names the cause."""


class AmbiguityError(InputError):
    """A price file that can be read in more than one way.

    `option` is the argument of `read_prices` that settles it, and `choices` maps each value it
    can take to a description.
    """

    def __init__(self, cause: str, option: str, choices: Mapping[str, str]) -> None:
        self.cause = cause
        self.option = option
        self.choices = dict(choices)
        listed = ", ".join(map(quote, list(choices)[:12]))
        more = f" and {len(choices) - 12} more" if len(choices) > 12 else ""
        flag = option.replace("_", "-")
        super().__init__(f"{cause} Settle it with --{flag} ({option}= in Python): {listed}{more}.")


def quote(text: object) -> str:
    """A user's text as part of a message: quoted, printable, on one line and of bounded length."""
    line = " ".join("".join(c if c.isprintable() else " " for c in str(text)[:400]).split())
    return f"“{line[:79]}…”" if len(line) > 80 else f"“{line}”"
