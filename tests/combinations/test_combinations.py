"""After each step of a draw, the model has the links of a fresh read, all that is published equals a recount, and each
tenant equals an analysis of it alone. For more draws: python -m tests.combinations
"""

import pytest

from tests.combinations.databases import OnNeo4j
from tests.combinations.draw import Draw


@pytest.mark.parametrize("seed", [4, 12, 24])
def test_on_neo4j(driver, seed):
    Draw(OnNeo4j(driver), seed, alone=["a"]).run(steps=6)
