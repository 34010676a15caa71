import io
import json
import os
import sys

import pandas as pd
import pytest
from pytest import approx

from cbvar.cli import server
from cbvar.cli.main import main
from cbvar.prices.periods import Frequency, resample

PAPER = "--face 10000 --conversion-price 23328 --ratio 1 --redemption 13333.65 --as-of 2010-01-08"


@pytest.fixture
def cbvar(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(line, *more):
        try:
            main([*line.split(), *map(str, more)])
            status = 0
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


def test_solve_gives_the_papers_answers(cbvar, data):
    file = data / "hynix-daily.csv"
    status, out, err = cbvar(f"solve {PAPER}", file)
    assert (status, out.split(":")[0], "0.4287" in err) == (0, "Convert 24.4%", True)
    second = json.loads(cbvar(f"solve {PAPER} --beta-required 1.1 --json", file)[1])
    assert (second["algorithm"], second["shortfall_probability"]) == ("VI", approx(10 / 52))
    status, out, _ = cbvar(f"solve {PAPER} --beta 1.2 --json", file)
    assert (status, json.loads(out)["weight"], json.loads(out)["nearest_alpha"]) == (
        3,
        None,
        27 / 52,
    )


def test_a_face_follows_from_the_flags_or_is_shown_as_made_up(cbvar, data):
    file, line = data / "hynix-daily.csv", "solve --as-of 2010-01-08 --conversion-price 20000"
    _, out, err = cbvar(f"{line} --ratio 0.5", file)
    assert ("b = 10,000 " in out, "placeholder" in err) == (True, False)
    assert "face value 9,000" in cbvar(f"{line} --redemption 9000", file)[2]


def test_solve_fetches(cbvar, yahoo):
    status, out, err = cbvar("solve --yahoo MSFT --window 20")
    assert (status, "MSFT" in out) == (0, True)
    assert "placeholders" in err


def test_a_saved_case_needs_neither_its_file_nor_its_flags(cbvar, example, tmp_path):
    example.prices.close.to_csv(file := tmp_path / "p.csv")
    flags = "--face 1000 --conversion-price 50 --scenarios returns --maturity-date 2028-01-01"
    first = cbvar(f"solve p.csv {flags} --risk cvar --coupon-rate 0.02 --json --save-case c.json")
    file.unlink()
    assert cbvar("solve --case c.json --json") == first
    assert cbvar("solve --case c.json --json --beta 0.8")[1] != first[1]


def test_a_file_of_scenarios(cbvar, tmp_path):
    (tmp_path / "s.txt").write_text("25\n125\n", encoding="utf-16")
    out = cbvar("solve --scenario-file s.txt --redemption 1000 --json")[1]
    assert json.loads(out)["weight"] == approx(0.2)


def test_monthly_prices_are_not_called_weekly(cbvar, example, tmp_path):
    resample(example.prices.close, Frequency.MONTHLY).to_csv(tmp_path / "m.csv")
    _, out, err = cbvar("solve m.csv")
    assert ("52 months" in out, "not weekly" in err) == (True, True)
    assert cbvar("solve m.csv --frequency weekly")[0] == 2


def test_prices_prints_a_clean_csv(cbvar, monkeypatch):
    text = "Datum;A;B\n14.03.2024;1;1.210,5\n13.03.2024;2;7,25\n"
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
    status, out, err = cbvar("prices - --select B")
    assert (status, out) == (0, "date,close\n2024-03-13,7.25\n2024-03-14,1210.5\n")
    assert "2 closes" in err


def test_sweep_is_tidy(cbvar, data, tmp_path):
    file = data / "hynix-daily.csv"
    out = cbvar(f"sweep {PAPER} --betas 0.9,1.2 --alphas 0.05,0.1 --windows 52,105", file)[1]
    table = pd.read_csv(io.StringIO(out), index_col=["window", "beta", "alpha"])
    assert table["weight"][52, 0.9].tolist() == approx([0.244, 0.306], abs=5e-4)
    assert (len(table), table["feasible"][52, 1.2].any()) == (8, False)
    cbvar(f"sweep {PAPER} --betas-required 1.1 --output s.csv", file)
    assert pd.read_csv(tmp_path / "s.csv")["shortfall_probability"].tolist() == approx([10 / 52])


def test_report_writes_both_kinds(cbvar, tmp_path):
    cbvar("solve --save-case c.json")
    for name, start in (("r.xlsx", b"PK"), ("r.html", b"<!doctype")):
        assert cbvar(f"report --case c.json --output {name}")[0] == 0
        assert (tmp_path / name).read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve --alpha 5", "from 0 to 1"),
        ("solve --beta x", "beta"),
        ("solve --window 9999", "too short"),
        ("solve --as-of 2029-01-01", "past the maturity"),
        ("solve --alpha 0.1 --beta-required 1", "not both"),
        ("solve a.csv --yahoo A", "only one of"),
        ("solve --select A", "none is given"),
        ("solve --save-case no/such/folder.json", "Cannot write"),
        ("solve --colour red", "No such option"),
        ("solve --case .", "Cannot read"),
        ("prices missing.csv", "missing.csv"),
        ("sweep --betas 0.9,x", "beta"),
        ("report --output r.pdf", ".xlsx or .html"),
        ("app --case missing.json", "missing.json"),
        ("--port 0", "--port"),
        ("convert", "No such command"),
    ],
)
def test_bad_input_is_one_line_and_status_2(cbvar, line, cause):
    status, out, err = cbvar(line)
    assert (status, out, err.count("\n"), cause in err) == (2, "", 1, True)


def test_the_dashboard_listens_on_loopback_unless_asked(cbvar, monkeypatch):
    started = []
    monkeypatch.setattr(server, "serve", lambda *arguments: started.append(arguments))
    for line in ("", "--port 9000", "app --host room.example"):
        cbvar(line)
    assert [each[:2] for each in started] == [
        ("127.0.0.1", None),
        ("127.0.0.1", 9000),
        ("room.example", None),
    ]
    assert server.streamlit_arguments("127.0.0.1", None)[2:] == ["--server.address=127.0.0.1"]
    assert "--server.allowedHosts=room.example" in server.streamlit_arguments("room.example", 1)


BOND = "--face 1000 --conversion-price 90 --maturity-date 2029-12-18"


@pytest.mark.parametrize(
    ("flags", "status", "said"),
    [
        (
            "--redemption 105",
            0,
            "redemption of 105 is 10.5% of the face, 1,000. If it is quoted per 100, give 105% "
            "or 1,050",
        ),
        ("--market-price 121", 0, "market price of 121"),
        ("--calls 2027-06-01:2029-01-01:102", 0, "call price of 102"),
        ("--calls 2027-06-01:2029-01-01:1000:1.3", 0, "give 130% or 117"),
        ("--calls 2025-01-01:2029-01-01:1000:52", 0, "can call the bond today"),
        ("--window 4", 0, "4 scenarios are too few to show a risk of 5%"),
        ("--conversion-price 23,500", 0, "Read --conversion-price 23,500 as 23500"),
        ("--conversion-price 23,5", 2, "no thousands separator"),
        ("--scenario-prices 1,200", 2, "one price"),
    ],
)
def test_an_input_that_could_reverse_the_advice_is_named(cbvar, example, flags, status, said):
    example.prices.close.to_csv("p.csv")
    found, _, err = cbvar(f"solve p.csv {BOND} {flags}")
    assert (found, said in err) == (status, True), err


def test_flags_take_the_markets_units(cbvar, example):
    example.prices.close.to_csv("p.csv")
    line = f"solve p.csv {BOND} --model contract --json"
    units = "--redemption 105% --market-price 121% --calls 2027-06-01:2029-01-01:102%:130%"
    money = "--redemption 1050 --market-price 1210 --calls 2027-06-01:2029-01-01:1,020:117"
    assert cbvar(f"{line} {units}") == cbvar(f"{line} {money}")


def test_the_paper_says_at_the_top_what_beats_it_and_the_contract_has_three_parts(cbvar):
    assert "--model contract" in cbvar("solve")[1].splitlines()[1]
    assert "356.43 more" in cbvar("solve --json")[2]
    found = json.loads(cbvar("solve --model contract --json")[1])
    assert found["keep"] + found["convert"] + found["cash_out"] == approx(1)
    assert found["weight"] == approx(1 - found["keep"])


@pytest.mark.skipif(sys.platform != "linux", reason="Other systems refuse such a name.")
def test_a_file_name_that_is_not_utf_8_breaks_no_export(cbvar, example):
    example.prices.close.to_csv(name := os.fsdecode("삼성.csv".encode("cp949")))
    for line in (
        "solve --save-case c.json",
        "sweep --output s.csv",
        "report --output r.html",
        "report --output r.xlsx",
    ):
        assert cbvar(f"{line} {BOND}", name)[0] == 0
