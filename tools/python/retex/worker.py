"""Keeps a stream to the daemon open, and serves transitions on it."""

import math
import os
import queue
import socket
import threading
from collections.abc import Mapping
from concurrent.futures import Future
from typing import Self

from .client import Client
from .connection import BackOff, Stream, log
from .errors import Exhausted, RetexError, Unavailable
from .notices import Notices
from .performer import Performer
from .terms import Fact, encode_terms
from .transition import Call, Transition
from .v1 import retex_pb2 as pb

_SECONDS_TO_SEND_LAST_ANSWERS = 1


class Worker:
    """Serves `transitions`, by the names of their externals, in the background from now until `close`.

    It connects again for as long as it takes. At most `threads` calls run at once; threads are made as needed.
    """

    def __init__(
        self, client: Client, transitions: Mapping[str, Transition], *, name: str | None = None, threads: int = 1024,
        remembered_keys: int = 100_000,
    ) -> None:
        self._connection = client.connection
        self._hello = pb.Hello(worker=name or f"{socket.gethostname()}:{os.getpid()}", externals=list(transitions))
        self._performer = Performer(transitions, threads, remembered_keys)
        self._notices = Notices()
        self._closing = threading.Event()
        self._changed = threading.Condition()  # Guards the five below.
        self._outbox: queue.SimpleQueue[pb.WorkerMessage | None] = queue.SimpleQueue()
        self._tasks: Stream[pb.WorkerTask] | None = None
        self._connected = False
        self._stopped = False
        self._failure: Exception | None = None
        self._thread = threading.Thread(target=self._run, name="retex-worker", daemon=True)
        self._thread.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def wait_until_connected(self, timeout: float | None = None) -> None:
        """Raises `Unavailable` after `timeout` seconds, or what made the worker give up."""
        with self._changed:
            self._changed.wait_for(lambda: self._connected or self._stopped, timeout)
            if not self._connected:
                raise self._failure or Unavailable("the worker is not connected")

    def wait(self) -> None:
        """Blocks until the worker is closed. Raises what made it give up, such as `Denied`."""
        self._thread.join()
        if self._failure is not None:
            raise self._failure

    def revoke(self, call: Call | Fact) -> Future[None]:
        """The outside has taken back this call, or all with the name and inputs of this fact. They are not undone.

        The result is ready once the daemon has committed that. Do not wait for it in `apply` or `undo`.
        """
        return self._notices.add(pb.Notice(revoke=_encode_call(call)))

    def allow(self, call: Call | Fact) -> Future[None]:
        """A call with this name and these inputs may now pass. The result is as that of `revoke`."""
        return self._notices.add(pb.Notice(allow=_encode_call(call)))

    def close(self, *, wait: bool = True) -> None:
        """With `wait`, the calls that are running finish and are answered first."""
        self._performer.close(wait)
        with self._changed:
            self._closing.set()
            self._outbox.put(None)
        if wait:
            self._thread.join(_SECONDS_TO_SEND_LAST_ANSWERS)
        if self._tasks is not None:
            self._tasks.cancel()
        self._thread.join()

    def _run(self) -> None:
        back_off = BackOff(self._connection, math.inf, self._closing)
        try:
            while not self._connection.closed.is_set():
                try:
                    self._serve_one_stream(back_off)
                except (Unavailable, Exhausted) as error:
                    log.info("the worker is not connected: %s", error)
                if not back_off.pause():
                    break
        except Exception as error:
            if not (isinstance(error, RetexError) and self._connection.closed.is_set()):
                log.error("the worker gives up: %s", error)
                self._failure = error
        finally:
            self._notices.close()
            with self._changed:
                self._stopped = True
                self._changed.notify_all()

    def _serve_one_stream(self, back_off: BackOff) -> None:
        """An answer goes to the stream that asked. If that is gone, the daemon asks again or undoes the call."""
        with self._changed:
            if self._closing.is_set():
                return
            outbox = self._outbox = queue.SimpleQueue()
            outbox.put(pb.WorkerMessage(hello=self._hello))
            tasks = self._tasks = self._connection.exchange("Serve", iter(outbox.get, None), pb.WorkerTask)
        try:
            for task in tasks:
                match task.WhichOneof("kind"):
                    case "welcome":
                        back_off.reset()
                        self._notices.send_through(outbox.put)
                        self._set_connected(True)
                    case "apply":
                        self._performer.submit("apply", task.apply, outbox.put)
                    case "undo":
                        self._performer.submit("undo", task.undo, outbox.put)
                    case "noted":
                        self._notices.answered(task.noted)
        finally:
            self._set_connected(False)
            tasks.cancel()
            outbox.put(None)

    def _set_connected(self, connected: bool) -> None:
        with self._changed:
            self._connected = connected
            self._changed.notify_all()


def _encode_call(call: Call | Fact) -> pb.Call:
    if isinstance(call, Fact):
        return pb.Call(name=call.relation, inputs=encode_terms(call.arguments))
    return pb.Call(key=call.key, name=call.name, inputs=encode_terms(call.inputs))
