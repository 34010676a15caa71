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

pytestmark = pytest.mark.long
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
    go(page, "Sweeps")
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
    page.get_by_text("Your sweep", exact=True).click()
    assert name in download(page, "Download the grid", tmp_path).read_text("utf-8-sig")


@pytest.mark.parametrize("stem", PAGES)
def test_nothing_overflows_a_phone(server, visit, stem):
    size = {"width": 390, "height": 844}
    page = visit(f"{server.url}/{stem}?market=china", viewport=size, color_scheme="dark")
    if stem == "learn":
        page.get_by_text("The paper's tables").click()
        expect(page.locator(".st-key-published table")).to_have_count(2)
        assert all(each.bounding_box()["width"] < 360 for each in page.locator("table").all())
    main = page.get_by_test_id("stMain")
    assert main.evaluate("main => main.scrollWidth - main.clientWidth") == 0
    menu = page.get_by_test_id("stExpandSidebarButton")
    assert "Pages" in menu.evaluate("menu => getComputedStyle(menu, '::after').content")
    menu.click()
    expect(page.get_by_role("link", name="Sweeps", exact=True)).to_be_in_viewport()


@pytest.mark.parametrize("link", ["model=contract", "market=china"])
def test_the_contract_is_one_laptop_screen(server, visit, link):
    page = visit(f"{server.url}/?{link}")
    for part in (".headline", ".choices", "#range-horizon", ".st-key-figure-1"):
        expect(page.locator(part)).to_be_in_viewport(ratio=0.99)


@pytest.mark.parametrize("example", ["I", "IV", "VI"])
def test_every_step_of_a_lesson_fits_a_projector(server, visit, example):
    page = visit(f"{server.url}/learn", viewport={"width": 1280, "height": 720})
    page.locator(".st-key-example").get_by_text(example, exact=True).click()
    expect(page.get_by_text(f"Algorithm {example}", exact=True)).to_be_visible()
    title, forward = page.locator(".st-key-stage h2"), page.get_by_role("button", name="Next")
    while True:
        wait_until_ready(page)
        for part in (
            ".st-key-exercise",
            ".st-key-step, .st-key-program",
            ".st-key-stage .js-plotly-plot",
        ):
            expect(page.locator(part)).to_be_in_viewport(ratio=0.99)
        if forward.is_disabled():
            break
        before = title.inner_text()
        forward.click()
        expect(title).not_to_have_text(before)
    expect(title).to_contain_text("on the contract")


def test_an_upload_survives_a_restart_and_another_browser(visit, tmp_path):
    with serve(cache=tmp_path) as first:
        page = visit(f"{first.url}/prices")
        upload(page, "mine.csv", weekly(walk(200)).close.to_csv().encode())
        go(page, "Decide")
        expect(page).to_have_url(re.compile("kept="))
        expect(page.locator(".headline")).to_contain_text("of your 100 bonds")
        headline, query = page.locator(".headline").inner_text(), page.url.partition("?")[2]
        page.close()
    with serve(cache=tmp_path) as second:
        page = visit(f"{second.url}/?{query}")
        expect(page.locator(".headline")).to_have_text(headline)
        expect(page.get_by_text("mine.csv · decided")).to_be_visible()


def test_a_long_sweep_can_be_stopped_and_goes_on(server, visit):
    page = visit(f"{server.url}/sweeps?model=contract&sweep=conversion_price=50,60")
    page.get_by_label("Values", exact=True).fill("40:70:0.25")
    page.keyboard.press("Enter")
    page.locator(".st-key-sweep-stop button").click()
    expect(page.get_by_text("Stopped at")).to_be_visible()
    page.get_by_role("button", name="Go on").click()
    expect(page.get_by_role("progressbar")).to_have_count(0)


def test_simultaneous_visitors_see_only_their_own_case(server):
    tally = drive(server, visitors=4, reruns=10)
    assert (tally.faults, len(tally.seconds)) == ([], 40)
