from pathlib import Path

from tests.cli.running import answer, invoke


def test_the_warning_about_two_kinds_names_a_flag_that_keeps_them_apart(server):
    Path("uses.csv").write_text("user_id,device_id\n1,1\n2,1\n3,2\n4,2\n")
    Path("users.csv").write_text("user_id,name\n1,Ann\n9,Ida\n")
    assert "pass --bipartite" in invoke("run uses.csv --no-db").stderr
    for where in ("--no-db", ""):
        found = answer(f"run uses.csv --bipartite --nodes users.csv {where}")
        assert (found["nodes"], found["edges"], found["communities"]) == (7, 4, 2)
    assert "User:1" in {row["node"] for row in answer("members")["memberships"]}
