"""Tables whose first two columns are not the ends, and columns that may be the weights."""

import re
from itertools import combinations

import pytest

from graphdb_comm.files import read_changes, read_events
from tests.files.reading import links, read, refusal

PAIRS = [*combinations((1, 2, 3, 4), 2), *combinations((5, 6, 7, 8), 2), (4, 5), (8, 1)]
LINKS = [(u, v, 1) for u, v in PAIRS]


def lines(row, pairs=PAIRS):
    return "".join(row(n, u, v) + "\n" for n, (u, v) in enumerate(pairs))


def advised(message):
    """The columns that a refusal suggests."""
    return dict(zip(("source", "target"), re.search(r"--source (\d) --target (\d)", message).groups(), strict=True))


SOMETHING_FIRST = {
    "seconds": lines(lambda n, u, v: f"{1400000000 + 20 * n} {u} {v}"),
    "seconds out of order": lines(lambda n, u, v: f"{1400000000 + n * 7 % 5} {u} {v}"),
    "seconds from the start": lines(lambda n, u, v: f"{20 * (n // 2)} {u} {v}"),
    "fractions of seconds": lines(lambda n, u, v: f"{n / 4} {u} {v}"),
    "dates": lines(lambda n, u, v: f"2024-01-{n + 1:02},{u},{v}"),
    "start and end": lines(lambda n, u, v: f"{1400000000 + 20 * n} {1400000020 + 20 * n} {u} {v}"),
    "named start and end": "start,end,a,b\n" + lines(lambda n, u, v: f"2024-01-{n + 1:02},2024-01-{n + 2:02},{u},{v}"),
    "classes behind": lines(lambda n, u, v: f"{31220 + 20 * n}\t{u}\t{v}\t{u // 5}A\t{v // 5}A"),
    "row numbers": lines(lambda n, u, v: f"{n + 1},{u},{v}"),
    "record numbers": lines(lambda n, u, v: f"{9000 + n * 5 % 17},{u},{v}"),
    "a record and a time": lines(lambda n, u, v: f"{n + 1},{1400000000 + n},{u},{v}"),
    "named record numbers": "Record,one,other\n" + lines(lambda n, u, v: f"{n + 1},{u},{v}"),
    "record codes": lines(lambda n, u, v: f"TX{n},{u},{v}"),
    "a time between": lines(lambda n, u, v: f"{u} {1400000000 + n} {v}"),
    "# header": "#Record ID\tBait\tPrey\tMethod\n" + lines(lambda n, u, v: f"{9000 + n}\t{u}\t{v}\tassay"),
    "# header with spaces": "# record one other\n" + lines(lambda n, u, v: f"{9000 + n} {u} {v}"),
}


@pytest.mark.parametrize("name", SOMETHING_FIRST)
def test_other_columns_are_not_taken_for_the_ends(name):
    text = SOMETHING_FIRST[name]
    assert links(read(text, **advised(refusal(text)))) == LINKS


def test_a_time_before_two_kinds_of_node():
    text = lines(lambda n, u, v: f"{1400000000 + n} {u} {v + 100}")
    assert links(read(text, **advised(refusal(text)))) == [(u, v + 100, 1) for u, v in PAIRS]


def test_a_weight_behind_the_ends_is_still_read():
    text = lines(lambda n, u, v: f"{n + 20} {u} {v} 7")
    assert links(read(text, **advised(refusal(text)))) == [(u, v, 7) for u, v in PAIRS]


def test_a_weight_before_the_ends_is_still_read():
    assert links(read("2.5 ann bob\n1 bob eve\n", source=2, target=3)) == [("ann", "bob", 2.5), ("bob", "eve", 1)]


def test_events_and_changes_with_the_time_first():
    text = SOMETHING_FIRST["seconds"]
    events, _ = read(text, read_events, **advised(refusal(text, read_events)))
    assert events.iloc[1].tolist() == [1, 3, 1, 1400000020]
    changes, _ = read(text, read_changes, **advised(refusal(text, read_changes)))
    assert [(int(change.source), int(change.target), change.weight) for change in changes] == LINKS


def test_numbered_rows_are_no_adjacency_list():
    text = "".join(f"{n} {(n + 1) % 9} {(n + 3) % 9} {(n + 5) % 9}\n" for n in range(60))
    assert "--format edgelist" in refusal(text)


@pytest.mark.parametrize(
    ("pairs", "weight"),
    [
        (PAIRS, lambda n: n % 7 + 1),
        ([(n, (n + 1) % 12) for n in range(12)], lambda n: n % 5 + 20),  # a ring
        ([(n, n // 2) for n in range(2, 30)], lambda n: n + 0.5),  # a tree
        ([(1000 + 100 * (n // 3), n % 40) for n in range(90)], lambda n: n % 5 + 1),  # ratings
        ([(n // 3, n % 30) for n in range(900)], lambda n: n % 10 + 1),  # of few things
        ([(1400000000 + u, 1400000000 + v) for u, v in PAIRS], lambda n: n + 1),
    ],
)
def test_plain_weighted_lists_raise_no_doubt(pairs, weight):
    text = lines(lambda n, u, v: f"{u} {v} {weight(n)}", pairs)
    assert links(read(text)) == [(u, v, weight(n)) for n, (u, v) in enumerate(pairs)]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("#when\twho\twhom\tweight\n5\t1\t2\t3\n6\t2\t1\t3\n", {}),
        ("% weight,who,whom\n3,1,2\n3,2,1\n", {}),
        ("# who whom age calls\n1 2 40 3\n2 1 50 3\n", {"weight": "calls"}),
        ("#who whom calls\n1 2 3\n2 1 3\n", {"header": True, "weight": 3}),
        ("# edge weight list\n1 2 3\n2 1 3\n", {}),
        ("# calls, by weight, weight\n1,2,3\n2,1,3\n", {}),
    ],
)
def test_a_comment_is_the_header_only_if_it_names_the_columns(text, options):
    assert links(read(text, **options)) == [(1, 2, 3), (2, 1, 3)]


@pytest.mark.parametrize(
    "amounts",
    [
        ("1200.75", "12.5"),
        ("1 200,75", "12,50"),
        ("1\xa0200,75", "12,50"),
        ("1'200.75", "12.50"),
        ("$1,200.75", "$12.50"),
        ("$1,200.75", "12.50"),
        ("1.200,75\xa0€", "12,50\xa0€"),
        ("EUR 1200.75", "EUR 12.50"),
        ("R$ 1.200,75", "R$ 12,50"),
    ],
)
def test_amounts_get_the_question_about_the_weight(amounts):
    text = 'payer,payee,amount\nann,bob,"{}"\nbob,ann,"{}"\n'.format(*amounts)
    assert "--weight 3" in refusal(text)
    assert read(text, weight=3).weights.tolist() == [1200.75, 12.5]


@pytest.mark.parametrize("odd", ["n/a", "€3", "(3.00)", "3 kg"])
def test_one_odd_amount_does_not_hide_the_column(odd):
    text = f"payer,payee,amount\nann,bob,$1\nbob,ann,$2\nann,eve,{odd}\n"
    assert "--weight 3" in refusal(text, header=True)
    assert "line 4" in refusal(text, weight="amount")


def test_a_third_column_under_a_commented_header_is_asked_about():
    assert "'PubMed' holds the weights" in refusal("#A\tB\tPubMed\n1\t2\t9006895\n2\t3\t8599089\n")


def test_codes_get_no_question():
    assert read("payer,payee,invoice\nann,bob,INV001\nbob,ann,INV002\n", header=True).weights.tolist() == [1, 1]


@pytest.mark.parametrize("options", [{"min_weight": 0.5}, {"negative": "drop"}])
@pytest.mark.parametrize("title", ["Distance", "cost", "dist_km", "pathLength", "p-value", "distance_score"])
def test_a_distance_or_a_cost_is_not_taken_for_the_weights(title, options):
    text = f"ID1,ID2,{title}\na,b,0.25\nb,c,4\n"
    assert "is not a strength" in refusal(text, **options)
    assert read(text).weights.tolist() == [1, 1]
    assert read(text, weight=title, **options).weights.tolist() == [0.25, 4]


@pytest.mark.parametrize("header", ["source,target,cost_weight", "source,target,Value (km)", "# town city distance"])
def test_a_distance_where_the_weights_usually_stand(header):
    text = f"{header}\na,b,0.25\nb,c,4\n"
    assert "is not a strength" in refusal(text.replace(",", " ") if "#" in header else text)


def test_only_a_name_that_means_strength_is_taken_for_a_least_weight():
    text = "source,target,{}\na,b,0.25\nb,c,4\n"
    assert "--weight 3" in refusal(text.format("hamming"), min_weight=0.5)
    assert read(text.format("cosine_similarity"), min_weight=0.5).weights.tolist() == [0.25, 4]
