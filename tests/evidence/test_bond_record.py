import pandas as pd
import pytest
from pytest import approx

from benchmarks import bond_record
from cbvar.evidence import bonds


def test_the_quantile_loss_by_hand():
    assert bond_record.quantile_loss(pd.Series([80.0, 110]), 90) == approx((9.5 + 1) / 2)


def test_the_nearest_horizon_is_quoted():
    assert [bonds.on_bonds(years).weeks for years in (0.1, 0.4, 0.6, 3)] == [13, 13, 52, 52]


@pytest.mark.long
@pytest.mark.parametrize("part", range(2))
def test_a_floor_on_keeping_holds_on_real_bonds(data, part):
    """Each part is an eighth of the bonds. `make bond-record` scores them all."""
    lives = bond_record.read_lives(bond_record.PRICES, bond_record.TERMS)[4 * part :: 8]
    table, refused = bond_record.trials(lives, 13)
    record, shipped = bond_record.score(table, 13), bonds.on_bonds(0.25)
    assert refused < 0.01 * len(table)
    # Some 500 overlapping decisions leave a rate of 5% uncertain by a point, and the loss by 0.05.
    assert record.at(0.05).rate == approx(shipped.at(0.05).rate, abs=0.025)
    assert record.loss < 1
    assert record.results["advice"].short < 0.05 < record.results["keep"].short


def test_the_shipped_record_meets_its_targets():
    record = bonds.on_bonds(0.25)
    assert record.bonds > 380
    assert 0.03 <= record.at(0.05).rate <= 0.075
    assert record.loss <= 0.92
