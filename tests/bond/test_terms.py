import datetime as dt
import math

import pytest
from pytest import approx

from cbvar import Bond, InputError

HYNIX = {"face": 100, "conversion_price": 50, "issue_date": "2008-09-05", "guaranteed_yield": 0.058}


@pytest.mark.parametrize(
    ("maturity", "coupon", "redemption"),
    [("2013-09-05", 0, 133.365), ("2013-09-05", 0.03, 116.107), ("2011-09-05", 0.03, 109.103)],
)
def test_guaranteed_yield_gives_hynixs_prices(maturity, coupon, redemption):
    bond = Bond(**HYNIX, maturity_date=maturity, coupon_rate=coupon)
    assert bond.repayment == approx(redemption, abs=5e-4)


def test_a_typed_redemption_wins_and_the_face_is_the_default():
    assert Bond(**HYNIX, redemption=120).repayment == 120
    assert Bond(face=100, conversion_price=50).repayment == 100


def test_the_ratio_is_derived_unless_typed():
    terms = {"face": 10_000, "conversion_price": 23_328}
    assert Bond(**terms).shares == approx(0.4287, abs=5e-5)
    assert (Bond(**terms, ratio=1).shares, Bond(**terms, ratio=1).ratio_disagrees) == (1, True)
    assert not Bond(**terms, ratio=0.4287).ratio_disagrees


def test_only_coupons_after_the_decision_count_and_they_grow():
    bond = Bond(
        face=100,
        conversion_price=1,
        coupon_rate=0.04,
        coupon_frequency=2,
        maturity_date="2026-08-31",
    )
    hold = bond.hold_payoff(dt.date(2025, 8, 31), rate=0.05)
    # Due on 2026-02-28, 184 days before maturity, and at maturity.
    assert hold == approx((100, 4, 2 * math.exp(0.05 * 184 / 365) - 2))
    assert bond.hold_payoff(dt.date(2025, 8, 30), rate=0).coupons == 6


@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        ({"face": 0}, "face"),
        ({"conversion_price": math.nan}, "conversion_price"),
        ({"held": 1.5}, "whole number"),
        ({"maturity_date": "2025-02-30"}, "maturity_date"),
        ({"coupon_frequency": 5}, "1, 2, 3, 4, 6 or 12"),
        ({"coupon_rate": 3}, "0% to 100%"),
        ({"puts": "2025-01-01"}, "Put price"),
        ({"guaranteed_yield": 0.05}, "maturity date .* is missing"),
        ({"guaranteed_yield": 0.05, "maturity_date": "2030-01-01"}, "issue date .* is missing"),
        (HYNIX | {"maturity_date": "2008-09-05"}, "not before maturity"),
        (HYNIX | {"maturity_date": "2013-09-05", "coupon_rate": 0.9}, "nothing is repaid"),
    ],
)
def test_bad_terms_name_their_cause(terms, cause):
    with pytest.raises(InputError, match=cause):
        _ = Bond(**{"face": 100, "conversion_price": 50} | terms).repayment
