"""`pvte explore` in a process of its own, and its page in a browser."""

import re
import signal
import subprocess
from contextlib import contextmanager
from pathlib import Path

import psutil

from tests.support import PVTE, sigint_handled_by


@contextmanager
def exploring(folder, *arguments, environment=None, stderr=None):
    """Yield the process, and the page's address."""
    command = [PVTE, "explore", "--no-browser", *map(str, arguments)]
    with sigint_handled_by(signal.default_int_handler):
        process = psutil.Popen(
            command, stdout=subprocess.PIPE, stderr=stderr, text=True, cwd=folder, env=environment
        )
    try:
        yield process, re.search(r"http\S+", process.stdout.readline())[0]
    finally:
        if process.poll() is None:
            process.terminate()
        process.communicate(timeout=30)


def opened(browser, address, width=1366, height=768):
    page = browser.new_page(viewport={"width": width, "height": height})
    page.set_default_timeout(120_000)
    page.goto(address)
    wait_until_current(page)
    return page


def wait_until_current(page):
    page.wait_for_selector("#explorer.current #view:not(.stale)", state="attached")


def lead(page):
    """The verdict as the page has it, in the order of its text."""
    wait_until_current(page)
    parts = page.locator("#headline strong, .lead, #warnings .warning").all_inner_texts()
    return " ".join(" ".join(parts).split())


def downloaded(page, button):
    with page.expect_download() as download:
        page.click(button)
    download.value.save_as(download.value.suggested_filename)
    return Path(download.value.suggested_filename)


def remark_on(page, key):
    return page.wait_for_selector(f'[data-remark="{key}"]:not(:empty)').inner_text()


def field(page, key):
    return page.locator(f'[id="field-{key}"]')


def error_of(page, key):
    """Wait for the message beside a field."""
    return page.wait_for_selector(f'[data-error="{key}"]:not(:empty)').inner_text()
