"""The service's pages in Chromium, which can resolve no host."""

import pytest
from selenium.webdriver.support.ui import WebDriverWait

from tests.corridor_risk.service.conftest import NAME
from tests.corridor_risk.service.running import PATIENCE_S, zipped
from tests.layers.pages.browser import Browser


@pytest.fixture(scope="module")
def browser():
    opened = Browser()
    yield opened
    opened.driver.quit()


def visit(browser, address):
    browser.driver.get("about:blank")
    browser.console()
    browser.requests()
    browser.driver.get(address)


def test_own_pages_need_no_internet_and_keep_text_as_text(server, study, browser):
    for path, selector, text in (
        ("/", "#studies a", NAME),
        (f"/studies/{study}", "h1, title", NAME),
        ("/docs", "summary code", "/studies/{study}/assess"),
        ("/docs", "td code", "replaces_population"),
    ):
        visit(browser, server.url + path)
        assert text in browser.texts(selector)
        assert browser.driver.title != "ran" and not browser.texts("img")
        assert all(address.startswith(server.url) for address in browser.requests())
        assert browser.console() == []


def test_the_front_page_submits_shows_problems_and_removes(server, browser, tmp_path):
    (tmp_path / "study.zip").write_bytes(zipped({"study.toml": '"<img src=x>" = 1'}))
    visit(browser, server.url)
    browser.driver.find_element("css selector", "input").send_keys(str(tmp_path / "study.zip"))
    browser.driver.find_element("css selector", "form button").click()
    wait = WebDriverWait(browser.driver, PATIENCE_S, 0.2)
    wait.until(lambda _: "<img src=x>" in "".join(browser.texts("#jobs .problem")))
    assert not browser.texts("img")
    browser.run("document.querySelector('#jobs button').click()")
    wait.until(lambda _: "<img src=x>" not in "".join(browser.texts("#jobs .problem")))


def test_the_report_and_map_work_but_belong_to_no_origin(server, study, browser):
    for page, selector in (("report", "h1"), ("map", ".leaflet-control-layers label")):
        for address in (f"/studies/{study}/{page}.html", f"/jobs/{study}/results/{page}"):
            visit(browser, server.url + address)
            assert browser.texts(selector)
            assert browser.run("return window.origin") == "null"
            assert browser.console() == []


def test_a_script_in_a_studys_page_cannot_use_the_service(server, study, browser):
    """As if the report's own escaping and policy had both failed."""
    report = server.data / "jobs" / study / "results" / "report.html"
    original = report.read_bytes()
    report.write_text(
        f"<script>fetch('/jobs/{study}', {{method: 'DELETE'}})"
        ".then(() => document.title = 'sent', () => document.title = 'blocked')</script>"
    )
    try:
        visit(browser, f"{server.url}/studies/{study}/report.html")
        assert WebDriverWait(browser.driver, 30, 0.05).until(lambda d: d.title) == "blocked"
    finally:
        report.write_bytes(original)
    assert server.get(f"/jobs/{study}")["status"] == "successful"
