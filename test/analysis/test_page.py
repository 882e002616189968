"""The page, as headless Chromium shows it."""

import os
import shutil

import pytest
from synthetic_logs import HOSTILE, own_messages, write_bag

from adaptive_autopilot.logs import read_flights
from adaptive_autopilot.messages import Event
from adaptive_autopilot.report import write_report

FLAGS = (
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update", "--window-size=1300,900"),
)


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    webdriver = pytest.importorskip("selenium.webdriver")
    chromium, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (chromium and driver):
        pytest.skip("chromium and chromedriver are not both on PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    options.add_experimental_option(
        "prefs", {"session.restore_on_startup": 4, "session.startup_urls": ["about:blank"]}
    )
    root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    for flag in (*FLAGS, *root, f"--user-data-dir={tmp_path_factory.mktemp('profile')}"):
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as chrome:
        yield chrome


@pytest.fixture(scope="module")
def page(browser, tmp_path_factory):
    """Two flights, the second with hostile text wherever a log has text."""
    folder = tmp_path_factory.mktemp("page")
    events = {3.0: Event(HOSTILE, HOSTILE, "error")}
    messages = own_messages(events=events, gains=lambda t: {f"{HOSTILE}/p/x/theta": t})
    (plain,) = read_flights(write_bag(folder / "plain", own_messages()))
    (hostile,) = read_flights(write_bag(folder / "other", messages))
    hostile.name = hostile.parameters[HOSTILE] = HOSTILE
    hostile.notes.append(HOSTILE)
    write_report([plain, hostile], folder / "report.html")
    # Chromium's own start page may still be loading, and logs its failures where ours would.
    browser.get("about:blank")
    browser.get_log("browser")
    browser.get((folder / "report.html").as_uri())
    return browser


def until(page, script, *arguments):
    from selenium.webdriver.support.wait import WebDriverWait

    return WebDriverWait(page, 30, 0.05).until(lambda _: page.execute_script(script, *arguments))


def plot(page, title, within="main >"):
    """Scroll to a figure's first plot, and return it once it is drawn."""
    figures = page.find_elements("css selector", f"{within} figure")
    figure = next(f for f in figures if f.find_element("tag name", "h3").text == title)
    found = figure.find_element("css selector", ".plot")
    page.execute_script("arguments[0].scrollIntoView({block: 'center'})", found)
    until(page, "return !!arguments[0].querySelector('.scatterlayer path')", found)
    return found


def time_range(page, element):
    return page.execute_script("return arguments[0].layout.xaxis.range", element)


def test_the_verdict_and_the_figures_come_first(page):
    text = page.find_element("tag name", "main").text
    assert (
        text.index("Position error was 0.50 m RMS") < text.index("0.500") < text.index("Trajectory")
    )


def test_the_plotted_numbers_are_the_flights(page):
    script = "return arguments[0].data.map((trace) => trace.y[100])"
    assert page.execute_script(script, plot(page, "Yaw error")) == pytest.approx([10, 10])


def test_a_drag_zooms_every_plot_in_time_and_a_double_click_undoes_it(page):
    from selenium.webdriver import ActionChains

    error = plot(page, "Position error")
    whole = time_range(page, error)
    ActionChains(page).click_and_hold(error).move_by_offset(200, 0).release().perform()
    zoomed = time_range(page, error)
    assert whole[0] + 4 < zoomed[0] < zoomed[1] < whole[1] - 2
    thrust = plot(page, "Thrust and torque")
    until(page, "return arguments[0].layout.xaxis.range[0] === arguments[1]", thrust, zoomed[0])
    assert time_range(page, thrust) == zoomed
    # A busy machine may stretch two clicks beyond the time that makes them a double one.
    page.execute_script("arguments[0]._context.doubleClickDelay = 60000", thrust)
    ActionChains(page).double_click(thrust).perform()
    assert until(
        page, "return arguments[0].layout.xaxis.range[0] === arguments[1]", thrust, whole[0]
    )


def test_a_legend_entry_hides_its_trace(page):
    error = plot(page, "Position error")
    entry = error.find_element("xpath", "ancestor::figure//button")
    counts = []
    for _ in range(2):
        entry.click()
        counts.append(page.execute_script("return arguments[0].data.length", error))
    assert counts == [1, 2]


def test_hostile_text_stays_text_and_nothing_is_fetched(page):
    tab = page.find_elements("css selector", "nav button")[1]
    page.execute_script("arguments[0].click()", tab)
    second = 'section[data-flight="1"]'
    assert tab.text == HOSTILE
    label = plot(page, "Adaptive gains", second).find_element("css selector", ".ytitle")
    assert label.text == f"θ {HOSTILE}/p"
    timeline = plot(page, "Timeline", second)
    point = "{curveNumber: arguments[0].data.length - 1, pointNumber: 0}"
    hover = f"Plotly.Fx.hover(arguments[0], [{point}]);"
    assert HOSTILE in until(
        page, hover + "return arguments[0].querySelector('.hovertext')?.textContent", timeline
    )
    assert page.execute_script("return [window.hit, document.querySelector('img, b')]") == [
        None,
        None,
    ]
    loaded = page.execute_script("return performance.getEntriesByType('resource')")
    assert [entry["name"] for entry in loaded if not entry["name"].startswith("data:")] == []
    assert page.get_log("browser") == []
