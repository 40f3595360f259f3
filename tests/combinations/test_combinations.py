"""After each step of a draw, the model has the links of a fresh read, all that is published equals a recount, and each
tenant equals an analysis of it alone. For more draws: python -m tests.combinations
"""

import pytest

from tests.combinations.databases import OnNeo4j
from tests.combinations.draw import Draw
from tests.combinations.options import OPTIONS, draw_options
from tests.in_memory.database import InMemory

SEEDS = range(1, 41)


@pytest.mark.parametrize("seed", SEEDS)
def test_in_memory(seed):
    Draw(InMemory(), seed, alone=["a"]).run(steps=8)


@pytest.mark.parametrize("seed", [11, 13, 33])
def test_on_neo4j(driver, seed):
    Draw(OnNeo4j(driver), seed, alone=[]).run(steps=8)


@pytest.mark.parametrize(("seed", "link"), [(11, True), (13, False)])
def test_on_neo4j_without_properties(driver, seed, link):
    Draw(OnNeo4j(driver), seed, alone=[], lean=False, link=link, properties=False).run(steps=5)


def test_the_seeds_draw_every_value_of_every_option():
    drawn = [draw_options(seed) for seed in SEEDS]
    for option in OPTIONS:
        for value in option.values:
            assert any(option.name in it and it[option.name] == value for it in drawn), (option.name, value)
