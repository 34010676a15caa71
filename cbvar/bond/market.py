"""What a valuation assumes of the market and the issuer. A bond knows nothing of it."""

from cbvar.fields import REQUIRED, Date, Number, Percent, declare, declared


@declared()
class Market:
    """Rates are yearly, and compound continuously.

    `spread` is Tsiveriotis and Fernandes's, on the cash that the bond pays. Default comes at the
    rate `hazard`: the shares lose the part `stock_loss`, and the bond pays the better of what is
    left of them and `recovery` × the face. While its trigger holds, the issuer calls `call_rate`
    times a year (None: at once), and revises `revision_rate` times a year.
    """

    as_of: Date = declare(REQUIRED, "Decision date")
    volatility: Percent = declare(REQUIRED, "Volatility", "", 1e-9, 100)
    rate: Percent = declare(REQUIRED, "Interest rate", "", -0.1, 0.5)
    spread: Percent = declare(0.0, "Credit spread", "", 0, 1)
    dividend_yield: Percent = declare(0.0, "Dividend yield", "", 0, 0.5)
    hazard: Percent = declare(0.0, "Rate of default", "", 0, 1e4)
    recovery: Percent = declare(0.4, "Recovery", "", 0, 1)
    stock_loss: Percent = declare(1.0, "The shares' loss on default", "", 0, 1)
    call_rate: Number | None = declare(None, "Calls a year", "", 0, 1e6)
    revision_rate: Number = declare(0.0, "Revisions a year", "", 0, 1e6)
