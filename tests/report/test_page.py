"""The report in a real browser."""

import base64
import shutil
import subprocess

import pytest
from selenium import webdriver
from selenium.webdriver.common.by import By

import layoutgen


@pytest.fixture(scope="module")
def opened(cases, tmp_path_factory):
    """The browser with a report open, and that report's data."""
    if not (shutil.which("chromium") and shutil.which("chromedriver")):
        pytest.skip("Chromium and its driver are not installed")
    built = layoutgen.build(cases / "four-plus-four.toml", tmp_path_factory.mktemp("page"), draft=True)
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for argument in ("--headless", "--no-sandbox", "--window-size=1200,1600", "--host-resolver-rules=MAP * ~NOTFOUND"):
        options.add_argument(argument)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as browser:
        browser.get((built.folder / "report.html").as_uri())
        yield browser, built.report


def test_it_opens_offline_with_no_error_and_leads_with_the_verdict(opened):
    browser, report = opened
    assert browser.get_log("browser") == []
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0
    assert browser.find_element(By.TAG_NAME, "body").text.splitlines()[2] == report["headline"]


def test_a_pointer_over_a_chart_shows_its_values(opened):
    browser, _ = opened
    readings = browser.find_element(By.CLASS_NAME, "chart").find_elements(By.CLASS_NAME, "reading")
    middle = readings[len(readings) // 2]
    assert middle.text == ""
    webdriver.ActionChains(browser).move_to_element(middle).perform()
    assert middle.text.startswith("2.6 GHz")
    assert "Worst pair, bare: -13." in middle.text
    assert readings[0].text == ""


def test_it_prints_whole_on_a_few_pages(opened):
    browser, report = opened
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext is not installed")
    printed = base64.b64decode(browser.print_page())
    pages = (
        subprocess.run(["pdftotext", "-layout", "-", "-"], input=printed, capture_output=True, check=True)
        .stdout.decode()
        .split("\f")
    )
    assert report["headline"] in pages[0]
    assert len(pages) <= 5
    assert "Throughput at 20 dB" in "".join(pages)
    assert "Worst pair, bare:" not in "".join(pages)
