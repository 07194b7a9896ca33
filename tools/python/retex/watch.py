"""A subscription that outlives cut-offs and restarts of the daemon."""

import threading
from collections.abc import Iterator
from typing import Self

from .connection import BackOff, Connection, Stream, log
from .errors import Unavailable
from .history import Instant, encode_instant
from .results import Update
from .terms import Fact, decode_facts
from .v1 import retex_pb2 as pb


class Watch:
    """An iterator of updates, which starts with the first `next`. Applied in order, they give the goal's answers."""

    def __init__(
        self, connection: Connection, goal: str, resume_after: int | None, since: Instant | None = None
    ) -> None:
        self._connection = connection
        self._request = pb.WatchRequest(goal=goal, resume_after=resume_after, since=encode_instant(since),
                                        each_commit=since is not None)
        self._closed = threading.Event()
        self._replies: Stream[pb.WatchReply] | None = None
        self._updates = self._follow()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Update:
        if self._closed.is_set():
            raise StopIteration
        return next(self._updates)

    def close(self) -> None:
        """Ends the iteration, from any thread."""
        self._closed.set()
        if self._replies is not None:
            self._replies.cancel()

    def _follow(self) -> Iterator[Update]:
        back_off = BackOff(self._connection, self._connection.patience, self._closed)
        while True:
            self._replies = self._connection.read("Watch", self._request, pb.WatchReply)
            try:
                if self._closed.is_set():
                    return
                for update in _whole_updates(self._replies):
                    self._request = pb.WatchRequest(
                        goal=self._request.goal, each_commit=self._request.each_commit, resume_after=update.commit,
                        resume_unix_millis=update.unix_millis)
                    back_off.reset()
                    yield update
            except Unavailable as error:
                again = back_off.pause()
                if self._closed.is_set() or self._connection.closed.is_set():
                    return
                if not again:
                    raise
                log.info("resuming the watch of %s: %s", self._request.goal, error)
            finally:
                self._replies.cancel()


def _whole_updates(replies: Stream[pb.WatchReply]) -> Iterator[Update]:
    """Joins the parts of each update. It ends only by raising, and then drops an update that is not whole."""
    reset = False
    added: list[Fact] = []
    removed: list[Fact] = []
    for reply in replies:
        if reply.HasField("cut_off"):
            raise Unavailable(f"cut off: {reply.cut_off.reason}")
        if not reply.HasField("update"):
            continue
        reset |= reply.update.reset
        added += decode_facts(reply.update.added)
        removed += decode_facts(reply.update.removed)
        if not reply.update.continued:
            yield Update(reply.update.commit, reset, added, removed, reply.update.unix_millis)
            reset, added, removed = False, [], []
    raise Unavailable("the daemon ended the watch")
