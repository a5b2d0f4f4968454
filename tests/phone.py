"""What a reader on a phone cannot read, measured in the browser."""

from pathlib import Path

PHONE = {"width": 360, "height": 667}


def faults_on_a_phone(page):
    assert page.viewport_size == PHONE
    page.evaluate("document.querySelectorAll('details').forEach((each) => { each.open = true; })")
    return page.evaluate(Path(__file__).with_name("phone.js").read_text())
