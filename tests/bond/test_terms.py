import dataclasses
import datetime as dt
import math

import pytest
from pytest import approx

from benchmarks.china import chinese_bond, quoted_bonds
from cbvar import Bond, Called, InputError, PutSeries
from cbvar.bond import cashflows
from cbvar.bond.checks import check_terms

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


def korean(**terms):
    return Bond(face=100, conversion_price=50, **{"issue_date": "2020-03-10"} | terms)


@pytest.mark.parametrize(
    ("coupon", "rate", "printed"), [(0.02, 0.04, 111.0095), (0.01, 0.03, 110.7456)]
)
def test_korean_filings_printed_redemptions(coupon, rate, printed):
    bond = korean(maturity_date="2025-03-10", coupon_rate=coupon, guaranteed_yield=rate)
    assert bond.repayment == approx(printed, abs=1e-4)


def test_korean_filings_printed_puts():
    bond = korean(maturity_date="2023-06-10", put_series=PutSeries("2021-09-10", 3, 0.05))
    printed = [107.7383, 109.0850, 110.4486, 111.8292, 113.2271, 114.6424, 116.0755]
    found = cashflows.puts(bond, bond.issue_date)
    assert [each.amount for each in found] == approx(printed, abs=1e-4)
    assert str(found[-1].date) == "2023-03-10"


def test_a_short_first_coupon_is_pro_rata():
    terms = {"issue_date": "2025-08-13", "maturity_date": "2029-10-14"}
    filed = korean(**terms, coupon_rate=0.025, guaranteed_yield=0.05)
    assert filed.repayment == approx(111.5081, abs=2e-3)
    assert cashflows.coupons(filed, filed.issue_date)[0].amount == approx(0.625 * 62 / 92)


@pytest.mark.parametrize("frequency", [1, 2, 4, 12])
@pytest.mark.parametrize("maturity", ["2027-01-15", "2027-01-16", "2027-02-28", "2027-08-31"])
def test_a_coupon_equal_to_the_yield_repays_the_face(frequency, maturity):
    terms = {"coupon_rate": 0.04, "guaranteed_yield": 0.04, "coupon_frequency": frequency}
    assert korean(issue_date="2024-01-15", maturity_date=maturity, **terms).repayment == approx(100)


def test_b_follows_step_up_coupons_and_an_announced_call():
    bond = korean(
        maturity_date="2023-03-10",
        coupon_rates="1%, 2%, 3%",
        coupon_frequency=1,
        redemption="110%",
        redemption_includes_coupon=True,
    )
    assert bond.hold_payoff(dt.date(2020, 6, 1), 0).total == approx(1 + 2 + 110)
    called = dataclasses.replace(bond, called=Called("2021-06-01", 100.5))
    assert called.hold_payoff(dt.date(2021, 5, 1), 0).total == 100.5


def test_the_published_sums_of_remaining_cash(data):
    whole = [
        row
        for row in quoted_bonds(data).itertuples()
        if all(row.coupons_pct.split("|")) and row.remaining_cash_published > 0
    ]
    agree = [
        chinese_bond(row, row.conversion_price).hold_payoff(dt.date(2023, 6, 9), 0).total
        == approx(row.remaining_cash_published, abs=0.006)
        for row in whole
    ]
    assert (len(agree), sum(agree)) == (390, 389)


@pytest.mark.parametrize(
    ("terms", "both"),
    [
        ({"conversion_start": "2022-01-02", "conversion_end": "2022-01-01"}, "01-02.*01-01"),
        ({"puts": "2026-01-01:100"}, "put date 2026-01-01 .* maturity, 2025-03-10"),
        ({"called": "2019-01-01:100"}, "2019-01-01 is before issue, 2020-03-10"),
        ({"coupon_rate": 0.01, "coupon_rates": [0.01] * 5}, r"\(coupon_rate\).*\(coupon_rates\)"),
        ({"coupon_rates": [0.01] * 4}, "4 years .* 5 years"),
        ({"refix": "3:70%", "issue_conversion_price": 80}, "50.00 is below .* 70% of the 80"),
        (
            {"soft_call": "2021-01-01:90%:15:30", "revision": "90.01%:15:30"},
            "90.01% is above .* 90%",
        ),
        (
            {"calls": "2021-01-01:2024-01-01:100.001", "puts": "2022-01-01:100.002"},
            "100.002 is above the call price 100.001",
        ),
    ],
)
def test_a_contradiction_names_both_terms(terms, both):
    with pytest.raises(InputError, match=both):
        check_terms(korean(maturity_date="2025-03-10", **terms))
