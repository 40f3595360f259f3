import os

import pytest
from playwright.sync_api import expect

from graphdb_comm.report import write_report
from tests.report.chromium import EXECUTABLE, chromium
from tests.report.pages import friends

expect.set_options(timeout=20_000)


@pytest.fixture(scope="package")
def tab():
    """One for all tests, since starting a tab takes longer than most of them."""
    if EXECUTABLE is None:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("there is no Chromium on PATH")
    with chromium() as browser:
        yield browser.new_page()


@pytest.fixture
def path(tmp_path):
    return tmp_path / "report.html"


@pytest.fixture
def problems(tab, path):
    """Console messages, script errors and requests. A test that leaves any fails."""
    seen = []
    listeners = {
        "console": lambda message: seen.append(message.text),
        "pageerror": lambda error: seen.append(str(error)),
        "request": lambda request: request.url == path.as_uri() or seen.append(request.url),
    }
    for event, listener in listeners.items():
        tab.on(event, listener)
    yield seen
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert seen == []


@pytest.fixture
def show(tab, path, problems):
    """Writes the report of a `Result`, or of the arguments of `write_report`, and opens it."""

    def show(result, width=1280):
        write_report(path, **result) if isinstance(result, dict) else result.report(path)
        tab.set_viewport_size({"width": width, "height": 900})
        tab.goto(path.as_uri())
        tab.wait_for_selector("main[aria-busy=false]")
        return tab

    return show


@pytest.fixture
def page(tab, show):
    """The report on `friends`, as the last test may have left it."""
    return tab if tab.title() == "Shared" else show(friends(title="Shared"))
