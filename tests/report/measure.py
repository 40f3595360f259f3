"""Size and opening time of a reference graph's report: `python -m tests.report.measure real/com_dblp`."""

import statistics
import sys
import tempfile
import time
from pathlib import Path

import graphdb_comm as gdc
from tests.report.chromium import chromium
from tests.shared_data import data_file

MILLISECONDS_UNTIL_DRAWN = """async () => {
    const frame = () => new Promise(requestAnimationFrame);
    while (!document.querySelector("main[aria-busy=false]")) await frame();
    await frame();
    return performance.now();
}"""


def opening_seconds(browser, path):
    with browser.new_page() as page:
        page.goto(path.as_uri())
        return page.evaluate(MILLISECONDS_UNTIL_DRAWN) / 1000


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        path = Path(folder, "report.html")
        for name in sys.argv[1:]:
            result, started = gdc.detect(data_file(name)), time.perf_counter()
            result.report(path)
            writing = time.perf_counter() - started
            seconds = [opening_seconds(browser, path) for _ in range(5)]
            print(
                f"{name}: {len(result.communities):,} communities, {len(result.levels)} levels, "
                f"{path.stat().st_size / 1e6:.1f} MB, written in {writing:.1f} s, "
                f"opens in {statistics.median(seconds):.1f} s (slowest {max(seconds):.1f} s)"
            )
