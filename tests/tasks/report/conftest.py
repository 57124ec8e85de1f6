import pytest
from playwright.sync_api import expect

from tests.tasks.report.chromium import CHROMIUM, chromium, wait_until_drawn, watch_for_faults
from tests.tasks.report.synthetic import TODAY, with_rows
from yardplan.tasks.report import write_report


# Not for the session: while Playwright runs, it holds the thread's event loop.
@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        pytest.skip("Chromium is not on PATH")
    # A busy machine must not fail a test.
    expect.set_options(timeout=30_000)
    with chromium() as started:
        yield started


@pytest.fixture
def open_report(browser, tmp_path):
    """Opens a run's report. Any console line, error, pop-up or request fails the test."""
    opened = []

    def open_it(result, *, plant="Mill", now=TODAY, address="", charts=False, **options):
        file = tmp_path / f"report-{len(opened)}.html"
        runs_scripts = options.get("java_script_enabled", True)
        # Without yard charts the library stays packed, which halves the time of a test.
        if runs_scripts and not charts:
            result = with_rows(result, projection=[])
        write_report(result, file, plant)
        page = browser.new_page(**options)
        opened.append((page, watch_for_faults(page)))
        if not runs_scripts:
            page.goto(file.as_uri())
            return page
        page.clock.set_fixed_time(f"{now:%Y-%m-%d}T12:00:00")
        page.goto(file.as_uri() + address)
        page.locator("body[data-ready]").wait_for()
        if charts:
            wait_until_drawn(page)
        return page

    yield open_it
    for page, _ in opened:
        page.close()
    assert [fault for _, faults in opened for fault in faults] == []
