import pytest

from tests.api.graphs import FRIENDS


@pytest.fixture
def friends(db):
    """An analysis of two triangles, with its result written."""
    db.load(FRIENDS, label="Person", relationship="KNOWS")
    analysis = db.analysis("circle", label="Person", relationship="KNOWS")
    analysis.detect()
    return analysis
