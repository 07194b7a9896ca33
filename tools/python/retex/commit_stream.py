"""Commits that are sent ahead of their replies, and sent again after a lost connection."""

import threading
from collections import deque
from collections.abc import Generator, Iterable, Iterator

from .connection import BackOff, Connection
from .errors import Unavailable
from .v1 import retex_pb2 as pb

_MOST_UNANSWERED = 256


class _Window:
    """The requests that have no reply yet. They outlive a call, so a thread of their own takes them from the source."""

    def __init__(self, source: Iterable[pb.CommitRequest]) -> None:
        self._changed = threading.Condition()
        self._unanswered: deque[pb.CommitRequest] = deque()
        self._sent = 0  # How many of them the current call has taken.
        self._call = 0
        self._source_ended = False
        self._closed = False
        self.source_error: BaseException | None = None
        threading.Thread(target=self._fill, args=(source,), name="retex-commits", daemon=True).start()

    def requests_for_new_call(self) -> Iterator[pb.CommitRequest]:
        """Starts again at the oldest. The iterator of the call before ends."""
        with self._changed:
            self._call += 1
            self._sent = 0
            self._changed.notify_all()
            return self._requests(self._call)

    def answered(self) -> None:
        with self._changed:
            self._unanswered.popleft()
            self._sent -= 1
            self._changed.notify_all()

    def wait_for_request(self) -> bool:
        """False if no more will come."""
        with self._changed:
            self._changed.wait_for(lambda: self._unanswered or self._source_ended)
            return bool(self._unanswered)

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._call += 1
            self._changed.notify_all()

    def _fill(self, source: Iterable[pb.CommitRequest]) -> None:
        try:
            for request in source:
                with self._changed:
                    self._changed.wait_for(lambda: self._closed or len(self._unanswered) < _MOST_UNANSWERED)
                    if self._closed:
                        return
                    self._unanswered.append(request)
                    self._changed.notify_all()
        except BaseException as error:
            self.source_error = error
        finally:
            with self._changed:
                self._source_ended = True
                self._changed.notify_all()

    def _requests(self, call: int) -> Iterator[pb.CommitRequest]:
        while True:
            with self._changed:
                while call == self._call and self._sent == len(self._unanswered) and not self._source_ended:
                    self._changed.wait()
                if call != self._call or self._sent == len(self._unanswered):
                    return
                request = self._unanswered[self._sent]
                self._sent += 1
            yield request


def stream_commits(
    connection: Connection, requests: Iterable[pb.CommitRequest]
) -> Generator[pb.CommitReply, None, None]:
    """Each request must have an id. What `requests` raises is raised here, after the replies to all before it."""
    window = _Window(requests)
    back_off = BackOff(connection, connection.patience, connection.closed)
    try:
        while window.wait_for_request():
            replies = connection.exchange("CommitStream", window.requests_for_new_call(), pb.CommitReply)
            try:
                for reply in replies:
                    window.answered()
                    back_off.reset()
                    yield reply
                if window.wait_for_request():
                    raise Unavailable("the daemon ended the stream")
            except Unavailable:
                if not back_off.pause():
                    raise
            finally:
                replies.cancel()
    finally:
        window.close()
    if window.source_error is not None:
        raise window.source_error
