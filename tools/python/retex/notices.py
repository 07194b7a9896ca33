"""Revocations and allowances on their way to the daemon."""

import itertools
import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future

from .connection import log
from .errors import InvalidRequest, RetexError
from .v1 import retex_pb2 as pb

_SECONDS_BEFORE_RESENDING = 0.25


class Notices:
    """Sends each until it is noted, one at a time: an `allow` must not overtake the `revoke` before it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._sequence = itertools.count(1)
        self._unnoted: deque[tuple[pb.Notice, Future[None]]] = deque()
        self._send: Callable[[pb.WorkerMessage], None] | None = None
        self._in_flight = False
        self._closed = False

    def add(self, notice: pb.Notice) -> Future[None]:
        noted: Future[None] = Future()
        noted.set_running_or_notify_cancel()
        with self._lock:
            if self._closed:
                raise RetexError("the worker has stopped")
            notice.sequence = next(self._sequence)
            self._unnoted.append((notice, noted))
        self._send_oldest()
        return noted

    def send_through(self, send: Callable[[pb.WorkerMessage], None]) -> None:
        """There is a new connection. `send` must not block."""
        with self._lock:
            self._send = send
            self._in_flight = False
        self._send_oldest()

    def answered(self, answer: pb.Noted) -> None:
        with self._lock:
            if not self._unnoted or self._unnoted[0][0].sequence != answer.sequence:
                return
            self._in_flight = False
            if answer.HasField("error") and not answer.permanent:
                log.warning("a notice will be sent again: %s", answer.error)
                timer = threading.Timer(_SECONDS_BEFORE_RESENDING, self._send_oldest)
                timer.daemon = True
                timer.start()
                return
            _, noted = self._unnoted.popleft()
        if answer.HasField("error"):
            log.error("the daemon rejects a notice: %s", answer.error)
            noted.set_exception(InvalidRequest(answer.error))
        else:
            noted.set_result(None)
        self._send_oldest()

    def close(self) -> None:
        with self._lock:
            self._closed = True
            unnoted, self._unnoted = self._unnoted, deque()
        for _, noted in unnoted:
            noted.set_exception(RetexError("the worker stopped before the daemon had noted this"))

    def _send_oldest(self) -> None:
        with self._lock:
            if self._unnoted and self._send is not None and not self._in_flight:
                self._in_flight = True
                self._send(pb.WorkerMessage(notice=self._unnoted[0][0]))
