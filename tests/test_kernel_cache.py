"""A cache of compiled kernels that outlasts an upgrade."""

import os
import subprocess
import sys

CALLER = """
from graphdb_comm.core.kernels import kernel
from shop.prices import TAX, price

@kernel
def total(count):
    return count * price() + TAX
"""
CALLED = """
from graphdb_comm.core.kernels import kernel
from shop.rates import TAX

@kernel
def price():
    return {}
"""


def test_a_kernel_is_compiled_again_when_what_it_calls_or_reads_has_changed(tmp_path):
    (shop := tmp_path / "shop").mkdir()
    (shop / "till.py").write_text(CALLER)
    variables = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONDONTWRITEBYTECODE": "1"}

    def total(price, tax):
        (shop / "prices.py").write_text(CALLED.format(price))
        (shop / "rates.py").write_text(f"TAX = {tax}")
        code = "from shop.till import total as it; print(it(10), sum(it._dispatcher.stats.cache_hits.values()))"
        run = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, env=variables, capture_output=True, check=True)
        return tuple(map(int, run.stdout.split()))

    assert [total(1, 0), total(1, 0), total(2, 0), total(2, 5)] == [(10, 0), (10, 1), (20, 0), (25, 0)]
