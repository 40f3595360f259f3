"""A copy of an analysis's memberships that is kept only by `watch`."""

from collections import defaultdict


def members_by_id(analysis):
    listed = analysis.communities(level="all")
    parents = dict(zip(listed["community"].tolist(), listed["parent"].fillna(-1).tolist(), strict=True))
    members = defaultdict(set)
    for row in analysis.memberships().to_dict("records"):
        id = row["community"]
        while id >= 0:
            members[id].add((row.get("tenant"), row["node"]))
            id = parents[id]
    return members


class Mirror:
    def __init__(self, analysis):
        self._members, self._version = members_by_id(analysis), analysis.status()["version"]
        self.levels_seen = set()

    def check(self, analysis):
        for change in analysis.watch(since=self._version, level="all", timeout=0):
            joined, left = ({(change.tenant, key) for key in keys} for keys in (change.joined, change.left))
            members = self._members[change.community]
            assert left <= members and not joined & members, change
            members ^= joined | left
            assert (len(joined), len(left), len(members)) == (change.gained, change.lost, change.size), change
            self.levels_seen.add(change.level)
        assert {id: own for id, own in self._members.items() if own} == members_by_id(analysis)
        self._version = analysis.status()["version"]
