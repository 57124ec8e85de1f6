"""Starts the Chromium on PATH, and opens a report in it."""

import shutil
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
_QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=_QUIET)
        try:
            yield browser
        finally:
            browser.close()


def watch_for_faults(page):
    """A list that gathers errors, warnings, pop-ups and requests for anything but the file."""
    faults = []
    page.on("pageerror", lambda error: faults.append(f"error: {error}"))
    page.on("dialog", lambda dialog: (faults.append(f"pop-up: {dialog.message}"), dialog.dismiss()))
    page.on("console", lambda line: faults.append(f"console: {line.text}"))
    page.on(
        "request",
        lambda request: request.is_navigation_request() or faults.append(f"request: {request.url}"),
    )
    return faults


def wait_until_drawn(page):
    page.locator("body[data-ready]").wait_for()
    page.locator(".chart:not([data-drawn]):visible").last.wait_for(state="detached")
