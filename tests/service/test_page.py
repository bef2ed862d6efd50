"""The page in Chromium. KGNEO_CHROMIUM names the browser, where it is not on the PATH."""

import csv
import os
import re
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.service import ENDLESS, HOSTILE, PRICES, SWEDISH

expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        names = (os.environ.get("KGNEO_CHROMIUM", ""), "chromium", "chromium-browser", "google-chrome")
        if not (
            path := next(filter(None, map(shutil.which, (*names, playwright.chromium.executable_path))), None)
        ):
            pytest.skip("needs Chromium; install it, or run `playwright install chromium`")
        browser = playwright.chromium.launch(executable_path=path)
        yield browser
        browser.close()


@pytest.fixture
def visit(browser, service):
    """Opens the page. At the end, no script has failed, and nothing came from elsewhere."""
    faults, addresses = [], []

    def opened(url=service.url, **options):
        page = browser.new_context(**options).new_page()
        page.on("pageerror", lambda error: faults.append(error))
        page.on("dialog", lambda dialog: faults.append(dialog.message))
        page.on("console", lambda line: "Content Security" in line.text and faults.append(line.text))
        page.on("request", lambda request: addresses.append(request.url))
        page.goto(url)
        return page

    yield opened
    for context in browser.contexts:
        context.close()
    assert faults == []
    assert all(address.startswith("http://127.0.0.1:") for address in addresses)


def ask(page, text):
    page.get_by_role("combobox", name="Ask").fill(text)
    page.keyboard.press("Enter")


def answered(page):
    expect(page.get_by_role("status")).to_have_text("Answered.")
    return page.locator(".figure strong").all_inner_texts()


def test_it_starts_with_the_schema_and_examples_that_work(visit):
    page = visit()
    expect(page.locator("aside")).to_contain_text(re.compile("Car.*6,200.*madeIn.*6,000"))
    page.get_by_label("Filter the names").fill("loc")
    expect(page.locator("aside summary")).to_have_text([re.compile("locatedIn")])
    assert set(page.locator("#examples .tag").all_inner_texts()) == {"words", "Cypher", "SPARQL"}
    for example in page.locator("#examples button").all():
        example.click()
        answered(page)
        assert re.search("[1-9]", page.locator(".figure strong, td.number").first.inner_text())


def test_words_show_their_statement_the_literal_count_and_the_paths(visit):
    page = visit()
    ask(page, "how many cars are made in Sweden quickly")
    assert answered(page) == ["2,000", "1,000"]
    expect(page.locator(".statement")).to_contain_text("[:madeIn]")
    expect(page.locator(".warning")).to_contain_text('Could not place "quickly"')
    climbing = page.locator(".pattern").nth(1)
    expect(climbing.locator(".node")).to_have_text([re.compile(r"Car \d"), re.compile(r"City \d"), "Sweden"])
    expect(climbing.locator(".added")).to_have_text("+1,000")


def test_a_doubt_is_one_click_and_its_link_holds_it(visit):
    page = visit()
    ask(page, SWEDISH)
    page.get_by_role("button", name="Count them").click()
    assert answered(page)[0] == "2,200"
    other = visit(page.url)
    assert answered(other)[0] == "2,200"
    other.get_by_role("button", name="Undo: Counting madeIn=builtIn").click()
    assert answered(other)[0] == "2,000"
    other.go_back()
    expect(other.locator(".meaning strong")).to_have_text("2,200")


def test_an_interval_narrows_and_can_be_tightened(visit):
    page = visit()
    page.get_by_label("Count").first.select_option("walk")
    page.get_by_label("within").select_option("0.02")
    ask(page, "MATCH (x:Car)-[:madeIn]->({name: 'Sweden'}) RETURN avg(x.price)")
    margin = float(answered(page)[0].split("±")[1])
    page.get_by_role("button", name="Tighten to ±1%").click()
    assert float(answered(page)[0].split("±")[1]) < margin
    first, *_, last = (each.bounding_box()["width"] for each in page.locator(".narrowing .whisker").all())
    assert last < first


def test_groups_are_a_chart_whose_names_stay_text_also_in_csv(visit):
    page = visit()
    page.get_by_label("Count").first.select_option("walk")
    page.get_by_label("within").select_option("0.1")
    ask(page, PRICES)
    answered(page)
    assert page.locator("td.text").all_inner_texts() == [HOSTILE, "=1+1 Ö", "Sweden"]
    assert [page.locator(f"td {part}").count() for part in (".whisker", ".bar.literal", "img")] == [3, 3, 0]
    with page.expect_download() as download:
        page.get_by_role("button", name="Download CSV").click()
    header, *rows = csv.reader(Path(download.value.path()).read_text("utf-8-sig").splitlines())
    assert header == ["c.name", "price", "price low", "price high"]
    assert [row[0] for row in rows] == [HOSTILE, "'=1+1 Ö", "Sweden"]
    ask(page, f"MATCH (x:Car)-[:madeIn]->({{name: '{HOSTILE}'}}) RETURN count(x) AS `<b>n`")
    answered(page)
    assert (page.locator(".node").last.inner_text(), page.locator("main img, main b").count()) == (HOSTILE, 0)


def test_stopping_ends_the_statement(visit, backend):
    page = visit()
    for stop in (page.get_by_role("button", name="Stop").click, lambda: page.keyboard.press("Escape")):
        ask(page, ENDLESS)
        assert backend.runs(1)
        stop()
        expect(page.get_by_role("status")).to_have_text("Stopped.")
        assert backend.runs(0)


def test_the_keyboard_alone_completes_a_question_and_finds_its_fault(visit):
    page = visit()
    box = page.get_by_role("combobox", name="Ask")
    expect(box).to_be_focused()
    for typed, offer in (("MATCH (x:Ca", "Car"), (")-[:ma", "madeIn"), ("]->({name: 'swed", "'Sweden'")):
        page.keyboard.type(typed)
        expect(page.get_by_role("listbox").get_by_role("option")).to_have_text([offer])
        page.keyboard.press("ArrowDown")
        page.keyboard.press("Enter")
    page.keyboard.type("}) RETRN count(x)\n")
    expect(page.get_by_role("alert")).to_contain_text("RETRN")
    page.keyboard.type("RETURN\n")
    assert (answered(page), box.input_value()) == (["2,000", "1,000"], SWEDISH)
    focused = (
        page.keyboard.press("Tab") or page.evaluate("document.activeElement.textContent") for _ in range(12)
    )
    assert "Count them" in focused
    page.keyboard.press("Space")
    assert answered(page)[0] == "2,200"


def test_it_fits_a_phone_and_follows_dark_mode(visit):
    page = visit(viewport={"width": 340, "height": 700}, color_scheme="dark")
    for text in (SWEDISH, PRICES, "MATCH (x:Car) RETURN x, x.uri LIMIT 300"):
        ask(page, text)
        answered(page)
        assert page.evaluate("document.documentElement.scrollWidth") <= 340
    expect(page.locator("#result")).to_contain_text("The first 200 are shown")
    ink, paper = (
        sum(map(int, re.findall(r"\d+", page.evaluate(f"getComputedStyle(document.body).{name}"))))
        for name in ("color", "backgroundColor")
    )
    assert paper < 150 < 600 < ink


def test_a_browser_sends_the_token_as_a_password(visit, serve):
    service = serve(KGNEO_TOKEN="x" * 16)
    page = visit(service.url, http_credentials={"username": "me", "password": "x" * 16})
    ask(page, SWEDISH)
    assert answered(page) == ["2,000", "1,000"]
    service.process.kill()
    service.process.wait()
    ask(page, SWEDISH)
    expect(page.get_by_role("alert")).to_contain_text("Cannot reach the service")


def test_a_path_is_left_out_with_its_longer_forms_and_that_outlasts_an_edit(visit):
    page = visit()
    ask(page, SWEDISH)
    answered(page)
    page.get_by_role("button", name="Leave out madeIn, then locatedIn").click()
    assert answered(page)[0] == "1,000"
    ask(page, "MATCH (c:City)-[:locatedIn]->({name: 'Sweden'}) RETURN count(c)")
    assert answered(page)[0] == "3"
    ask(page, "how many cars are made in Sweden")
    assert answered(page)[0] == "1,000"
    page.get_by_role("button", name="Leave out madeIn", exact=True).click()
    assert answered(page)[0] == "0"


@pytest.mark.parametrize(("choice", "count"), [("Count them", 2200), ("Keep them out", 2000)])
def test_a_reviewed_doubt_is_downloaded_as_a_rule_file(visit, backend, spawn, choice, count):
    page = visit()
    ask(page, SWEDISH)
    page.get_by_role("button", name=choice).click()
    assert (answered(page)[0], page.locator(".doubt").count()) == (f"{count:,}", 0)
    with page.expect_download() as download:
        page.get_by_role("button", name="Download rules").click()
    arguments = ("--rules", download.value.path(), "--csv", "--fail-on", "doubt", "--method", "exact")
    process = spawn("query", SWEDISH, *arguments, env=backend.environment)
    assert (process.communicate()[0].split()[1].split(",")[0], process.returncode) == (str(count), 0)


def test_a_row_and_any_other_entity_can_be_asked_why(visit):
    page = visit()
    ask(page, "MATCH (c:Car)-[:madeIn]->({name: 'Sweden'}) WHERE c.name = 'Car 3' RETURN c.name")
    page.get_by_role("button", name="Why Car 3?").click()
    expect(page.locator(".account .node")).to_have_text(["Car 3", "City 3", "Sweden"])
    expect(page.locator(".account")).to_contain_text("madeIn climbs locatedIn")
    page.get_by_label("Why is this entity").fill("Car 1")
    page.keyboard.press("Enter")
    expect(page.locator(".account")).to_contain_text("no path that counts as madeIn joins it to Sweden")
