"""A title is true of most members, and reads as a name."""

import networkx as nx
import pytest

import graphdb_comm as gdc

SIZE = 12
TOWNS = ["Oslo", "Lima", "Pune", "Accra"]


def described(by=None, **values_by_team):
    """Four teams. A value is that of a whole team, or a function of a member's place in it."""
    network = nx.ring_of_cliques(4, SIZE)
    for node, own in network.nodes(data=True):
        team, place = divmod(node, SIZE)
        own["name"] = f"Member {node}"
        for name, values in values_by_team.items():
            own[name] = values[team](place) if callable(values[team]) else values[team]
    return gdc.detect(network).describe(by=by)


def by_members(frame):
    return [", ".join(own[:2]) for own in frame["examples"]]


@pytest.mark.parametrize(
    "values",
    [
        TOWNS,
        ["Mr. Hi", "District 9", "R&D Europe", "FINANCE"],
        ["北京", "Αθήνα", "Łódź", "दिल्ली"],
        ["auth", "billing", "search", "org.example.core"],
    ],
)
def test_a_name_that_most_members_have_is_the_title(values):
    assert described(place=values)["title"].tolist() == values


@pytest.mark.parametrize(("having", "is_title"), [(5, False), (6, False), (7, True)])
def test_a_trait_of_a_minority_is_listed_but_is_no_title(having, is_title):
    frame = described(town=[lambda place, town=town: town if place < having else None for town in TOWNS])
    assert [own[0]["value"] for own in frame["traits"]] == TOWNS
    assert frame["title"].tolist() == (TOWNS if is_title else by_members(frame))


@pytest.mark.parametrize(
    "values",
    [
        {"lon": [lambda place, team=team: 20.5 * team + place / 10 for team in range(4)]},
        {"floor": [3, 1, 4, 7]},
        {"zip": ["10115", "20095", "80331", "50667"]},
        {"joined": ["2001-01-05", "2002-03-04", "2003-01-01 10:00 UTC", "5 May 2004"]},
        {"age": ["18-24", "25 to 34 years", "under 18", "> 65"]},
        {"is_admin": [True, False, False, False]},
        {"admin": ["true", "No", "unknown", "N/A"]},
        {"code": ["c", "US", "X12b", "#aabbcc"]},
        {"home": ["https://example.org/a", "a@example.org", "/usr/lib", "rgb(1, 2, 3)"]},
        {"labels": [":Person", ":Firm", ":Place", ":Event"]},
        {"entity_type": ["Person", "Firm", "Place", "Event"]},
    ],
    ids=lambda values: next(iter(values)),
)
def test_what_is_no_name_is_a_trait_but_no_title(values):
    frame = described(**values)
    assert frame["traits"][0] and frame["title"].tolist() == by_members(frame)
    assert described(**values, town=TOWNS)["title"].tolist() == TOWNS


@pytest.mark.parametrize(
    "values",
    [
        *({name: [2, 0, 3, 1]} for name in ("modularity_class", "louvain", "communityId", "cluster", "wcc", "lpa_1")),
        {"community": ["2", "0", "3", "1"]},
        {"intermediateCommunityIds": [[2, 9], [0, 9], [3, 8], [1, 8]]},
        {"from_last_year": ["Cluster 2", "Cluster 0", "Cluster 3", "Cluster 1"]},
        {"pageRank": [0.1, 0.2, 0.3, 0.4], "betweenesscentrality": [1.5, 2.5, 3.5, 4.5]},
        {"color": ["red", "green", "blue", "gold"], "x": [1.0, 2.0, 3.0, 4.0]},
    ],
    ids=lambda values: next(iter(values)),
)
def test_what_other_tools_have_written_is_passed_over_unless_it_is_asked_for(values):
    frame = described(**values)
    assert not frame["traits"].map(len).any() and frame["title"].tolist() == by_members(frame)
    assert described(by=list(values), **values)["traits"].map(len).all()


def test_a_community_that_has_a_real_name_is_not_another_tools():
    assert described(community=TOWNS)["title"].tolist() == TOWNS


def test_long_keys_keep_the_end_in_which_they_differ():
    start = "https://example.org/a/rather/long/path/to/the/resource/"
    (title,) = gdc.detect([(start + "Ann", start + "Bob")]).describe()["title"]
    assert "/Ann" in title and "/Bob" in title
