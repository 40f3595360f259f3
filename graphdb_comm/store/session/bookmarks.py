"""The bookmarks that let a read on a cluster see earlier writes."""

from __future__ import annotations

import threading

import neo4j


class SharedBookmarks:
    """They are traded with those of the driver's `execute_query`, so that each side reads what the other wrote."""

    def __init__(self, driver: neo4j.Driver) -> None:
        self._callers = driver.execute_query_bookmark_manager
        self._lock = threading.Lock()
        self._handed_over: frozenset[str] = frozenset()
        self.manager = self._new_manager(frozenset())

    def forget(self) -> None:
        """After a restore, bookmarks stand for commits that will never come. The next session must go to the leader,
        which needs none."""
        self.manager = self._new_manager(frozenset(self._callers.get_bookmarks()))

    def _new_manager(self, ignored: frozenset[str]) -> neo4j.api.BookmarkManager:
        def supply() -> neo4j.Bookmarks:
            return neo4j.Bookmarks.from_raw_values(set(self._callers.get_bookmarks()) - ignored)

        return neo4j.GraphDatabase.bookmark_manager(bookmarks_supplier=supply, bookmarks_consumer=self._hand_over)

    def _hand_over(self, bookmarks: neo4j.Bookmarks) -> None:
        with self._lock:
            self._callers.update_bookmarks(self._handed_over, bookmarks.raw_values)
            self._handed_over = bookmarks.raw_values
