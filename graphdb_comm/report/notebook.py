"""The report as the output of a notebook's cell."""

from __future__ import annotations

import html
import sys
from collections.abc import Callable

from graphdb_comm.errors import InputError

_ELSEWHERE = 'write the page with report("communities.html"), and open that'


def show_in_notebook(page: Callable[[], bytes], height: int) -> None:
    """The page stands whole in the output, so a notebook that is saved or exported keeps it.

    Its frame is sandboxed: neither styles nor scripts pass between it and the notebook.
    """
    if isinstance(height, bool) or not isinstance(height, int) or height < 1:
        raise InputError(f"height cannot be {height!r}. Give a whole number of pixels, such as 800.")
    if "IPython" not in sys.modules or not sys.modules["IPython"].get_ipython():
        raise InputError(f"show needs a notebook, such as Jupyter's. Here, {_ELSEWHERE}.")
    from IPython.display import display

    frame = (
        f'<iframe title="Report of the communities" sandbox="allow-scripts" width="100%" height="{height}" '
        f'style="border: 0" srcdoc="{html.escape(page().decode())}"></iframe>'
    )
    display({"text/html": frame, "text/plain": f"This needs a trusted notebook. Else {_ELSEWHERE}."}, raw=True)
