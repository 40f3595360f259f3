"""A pytest plugin that turns skips into failures, so that CI cannot pass for want of data, a browser or cdlib.

pytest -p tests.strict_skips
"""

import re

import pytest

# What no install step can give a machine: a Docker engine, more cores, other instructions, another system.
_EXCUSED = re.compile(r"Docker|\bcores?\b|optional instructions|Windows|POSIX")


def _strict(report):
    if report.skipped and not hasattr(report, "wasxfail"):
        reason = report.longrepr[2].removeprefix("Skipped: ")
        if not _EXCUSED.search(reason):
            report.outcome = "failed"
            report.longrepr = f"This may not skip: {reason}. Supply it, or excuse it in tests/strict_skips.py."
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    return _strict((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _strict((yield))
