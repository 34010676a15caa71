import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from benchmarks.classroom import drive
from benchmarks.harness import serve, wait_until_ready
from cbvar.case.file import load_case
from cbvar.decision.decide import decide
from cbvar.ui.shell import PAGES
from cbvar.words.answer import answer
from tests.support import walk, weekly

expect.set_options(timeout=30_000)
SIGNS = {
    "decide": "What you could receive",
    "prices": "In use: Simulated example",
    "sweeps": "moves it most",
    "evidence": "On stocks like yours",
    "learn": "The two problems",
}


def go(page, title):
    page.get_by_role("link", name=title, exact=True).click()
    expect(page).to_have_title(f"{title} · cbvar")
    wait_until_ready(page)


def upload(page, name, content):
    file = {"name": name, "mimeType": "text/csv", "buffer": content}
    page.locator("input[type=file]").first.set_input_files(file)
    expect(page.get_by_text("These terms are right")).to_be_visible()


def download(page, label, folder):
    with page.expect_download() as arriving:
        page.get_by_role("button", name=label).first.click()
    arriving.value.save_as(file := Path(folder) / arriving.value.suggested_filename)
    return file


def test_the_papers_question_end_to_end(server, visit, data, tmp_path):
    page = visit(server.url)
    go(page, "Prices and bond")
    upload(page, "hynix-daily.csv", (data / "hynix-daily.csv").read_bytes())
    page.get_by_role("button", name="Hynix 2008 (the paper)").click()
    expect(page.get_by_text("0.4287 shares a bond")).to_be_visible()
    go(page, "Decide")
    expect(page.locator(".headline")).to_have_text(re.compile(r"^Convert 24\.4%"))
    expect(page.locator(".mark")).to_have_text("λ* 24.45%")
    expect(page.locator(".st-key-field-as_of")).to_contain_text("2010")
    for part in (
        page.get_by_text("close 24,650"),
        page.locator(".plot").first,
        page.locator("#range-window"),
    ):
        expect(part).to_be_in_viewport(ratio=0.99)

    saved = load_case(str(download(page, "Case file", tmp_path)))
    assert answer(decide(saved)).headline == page.locator(".headline").inner_text()
    assert download(page, "Excel workbook", tmp_path).read_bytes().startswith(b"PK")
    report = visit(download(page, "HTML report", tmp_path).as_uri())
    expect(report.locator(".js-plotly-plot")).to_have_count(3)
    for paper in ("A4", "Letter"):
        assert len(re.findall(rb"/Type /Page\b", report.pdf(format=paper))) == 1


@pytest.mark.parametrize("stem", PAGES)
def test_a_deep_link_to_a_cold_server(visit, stem):
    with serve() as cold:
        page = visit(f"{cold.url}/{stem}?beta=0.85")
        expect(page.get_by_text(SIGNS[stem])).to_be_visible()
        expect(page.get_by_role("link", name="Prices and bond", exact=True)).to_be_visible()
        expect(page.get_by_role("dialog")).to_have_count(0)
        expect(page).to_have_url(re.compile(r"prices=example.*beta=0\.85"))


def test_the_address_bar_reproduces_the_view(server, visit):
    page = visit(f"{server.url}/?scenarios=returns")
    page.get_by_text("P2 · least risk").click()
    expect(page).to_have_url(re.compile("problem=P2"))
    wait_until_ready(page)
    expect(visit(page.url).locator(".answer")).to_have_text(page.locator(".answer").text_content())


def test_back_goes_to_the_page_before_and_keeps_the_case(server, visit):
    page = visit(server.url)
    go(page, "Learn")
    for beta in ("0.8", "0.95"):
        page.get_by_label("Floor β", exact=True).fill(beta)
        page.keyboard.press("Enter")
        expect(page).to_have_url(re.compile(f"beta={beta}"))
    page.go_back()
    expect(page.locator("#range-beta")).to_have_value("0.95")


def test_users_text_stays_text_on_every_page(server, visit, tmp_path):
    name = "![x](http:x.invalid) <b>b *i* www.x.invalid :smile: 삼성.csv"
    page = visit(f"{server.url}/prices")
    upload(page, name, weekly(walk(200)).close.rename("<img src=x>").to_csv().encode())
    for title in ("Decide", "Learn", "Evidence", "Prices and bond", "Sweeps"):
        go(page, title)
        expect(page.get_by_test_id("stMain")).to_contain_text(f"<img src=x> ({name})")
        expect(page.get_by_test_id("stMain").locator("img, a[href*=invalid]")).to_have_count(0)
    assert name in download(page, "Download CSV", tmp_path).read_text("utf-8-sig")


@pytest.mark.parametrize("stem", PAGES)
def test_nothing_overflows_a_phone(server, visit, stem):
    page = visit(
        f"{server.url}/{stem}", viewport={"width": 390, "height": 844}, color_scheme="dark"
    )
    main = page.get_by_test_id("stMain")
    assert main.evaluate("main => main.scrollWidth - main.clientWidth") == 0


def test_simultaneous_visitors_see_only_their_own_case(server):
    tally = drive(server, visitors=4, reruns=10)
    assert (tally.faults, len(tally.seconds)) == ([], 40)
