import lxml.html
import pandas as pd
import pytest
from pytest import approx

import cbvar
from cbvar.case.presets import PAPER_BOND


def test_from_a_price_file_to_the_dashboards_answer_and_figure_1(data):
    prices = cbvar.read_prices(data / "hynix-daily.csv")
    for given in (prices, prices.close.iloc[::-1].tz_localize("Asia/Seoul")):
        decision = cbvar.decide(cbvar.Case(given, PAPER_BOND, as_of="2010-01-08"))
        assert str(decision).startswith("Convert 24.4%")
    assert decision.outcomes["convert"].mean() == approx(15_709.6, abs=0.05)
    assert "24,650" in cbvar.plot(decision, "prices").to_json()


@pytest.mark.parametrize("model", ["paper", "contract"])
@pytest.mark.parametrize("problem", ["P1", "P2"])
def test_a_decision_prints_and_plots(example, model, problem):
    series = example.prices.close.rename("<b>Birch</b>")
    decision = cbvar.decide(cbvar.Case(series, example.bond, model=model, problem=problem))
    page = lxml.html.fromstring(decision._repr_html_())
    assert page.findtext(".//h3") == repr(decision).splitlines()[0]
    assert "<b>Birch</b>" in page.text_content()
    assert "stale" in repr(decision)
    for kind in ("prices", "curve", "payoffs"):
        cbvar.plot(decision, kind).update_layout(title="Mine")
        figure = cbvar.plot(decision, kind)
        assert (bool(figure.data), figure.layout.title.text) == (True, None)


def test_a_case_is_changed_saved_and_loaded(example, tmp_path):
    case = cbvar.Case(example.prices, example.bond, market_price="121%").change(face=2000, beta=0.8)
    assert (case.settings.market_price, case.bond.face, example.bond.face) == (1210, 2000, 1000)
    cbvar.save_case(case, tmp_path / "case.json")
    assert cbvar.load_case(tmp_path / "case.json") == case


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda c: cbvar.Case([1, 2], c.bond), "Series by date"),
        (lambda c: cbvar.Case(pd.Series([1.0, 2.0]), c.bond), "Series by date"),
        (lambda c: cbvar.Case(pd.Series([1, 2], ["a", "b"]), c.bond), "indexed by date"),
        (lambda c: cbvar.Case(c.prices, None), "cbvar.Bond"),
        (lambda c: cbvar.Case(c.prices, c.bond, betta=1), "“betta” is not a known"),
        (lambda c: c.change(prices=c.prices), "new Case"),
        (lambda c: cbvar.decide(c.bond), "cbvar.Case"),
        (lambda c: cbvar.plot(c), "cbvar.decide"),
        (lambda c: cbvar.plot(cbvar.decide(c), "pie"), "prices, curve or payoffs"),
        (lambda c: cbvar.plot(cbvar.decide(c.change(beta=3)), "payoffs"), "infeasible"),
    ],
)
def test_misuse_names_its_cause(example, call, cause):
    with pytest.raises(cbvar.InputError, match=cause):
        call(example)
