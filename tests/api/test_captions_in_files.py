"""What a node of a file goes by in titles."""

import networkx as nx
import pytest

import graphdb_comm as gdc

WORDS = ["tea", "milk", "sugar", "cup", "pot", "spoon", "ink", "pen"]
HASHES = [f"chunk-{at}f3a9c" for at in range(8)]


def shown(keys=range(8), **columns):
    network = nx.ring_of_cliques(2, 4)
    for name, values in columns.items():
        nx.set_node_attributes(network, dict(enumerate(values)), name)
    described = gdc.detect(nx.relabel_nodes(network, dict(enumerate(keys)))).describe()
    return set(described["examples"].explode())


@pytest.mark.parametrize("name", ["entity_id", "symbol", "geneSymbol", "Name", "Label", "display_name", "entityId"])
@pytest.mark.parametrize("words", [WORDS, [word.upper() for word in WORDS]], ids=["lower", "upper"])
def test_a_caption_is_found_where_the_keys_say_nothing(name, words):
    assert shown(chunk_id=HASHES, **{name: words}) == set(words)


def test_keys_that_are_names_give_way_only_to_the_usual_captions():
    others = [word + "s" for word in WORDS]
    assert shown(WORDS, symbol=others) == set(WORDS)
    assert shown(WORDS, title=others) == set(others)


def test_a_kind_of_node_or_a_hash_is_no_caption():
    assert shown(WORDS, label=["Person", "Firm"] * 4) == set(WORDS)
    assert shown(source_id=HASHES, file_name=["a.pdf"] * 8) == set(range(8))
