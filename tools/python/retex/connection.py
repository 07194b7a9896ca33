"""The gRPC channel: methods by name, credentials, errors and retries."""

import logging
import random
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any, Generic, TypeVar

import grpc

from .errors import Denied, Exhausted, IdReused, InvalidRequest, NotKept, NotLast, RetexError, Unavailable
from .v1 import retex_pb2 as pb

T = TypeVar("T")
log = logging.getLogger("retex")

_ERRORS: dict[grpc.StatusCode, type[RetexError]] = {
    grpc.StatusCode.INVALID_ARGUMENT: InvalidRequest,
    grpc.StatusCode.OUT_OF_RANGE: NotKept,
    grpc.StatusCode.ABORTED: NotLast,
    grpc.StatusCode.ALREADY_EXISTS: IdReused,
    grpc.StatusCode.RESOURCE_EXHAUSTED: Exhausted,
    grpc.StatusCode.UNAUTHENTICATED: Denied,
    grpc.StatusCode.PERMISSION_DENIED: Denied,
    grpc.StatusCode.UNAVAILABLE: Unavailable,
    # gRPC itself gives these two for a call whose server goes away.
    grpc.StatusCode.CANCELLED: Unavailable,
    grpc.StatusCode.UNKNOWN: Unavailable,
}
_CHANNEL_OPTIONS = [
    ("grpc.max_receive_message_length", -1),
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 1000),
    # Pings find a daemon whose machine has gone without closing the connection.
    ("grpc.keepalive_time_ms", 30_000),
    ("grpc.http2.max_pings_without_data", 0),
    # Otherwise a new client inherits the back-off of another one to the same address.
    ("grpc.use_local_subchannel_pool", 1),
]


def _error_of(failure: grpc.RpcError) -> RetexError:
    return _ERRORS.get(failure.code(), RetexError)(failure.details() or failure.code().name)


class BackOff:
    """Growing pauses between attempts, for `patience` seconds from the first failure. `stop` cuts a pause short."""

    def __init__(self, connection: "Connection", patience: float, stop: threading.Event) -> None:
        self._connection = connection
        self._patience = patience
        self._stop = stop
        self.reset()

    def reset(self) -> None:
        self._deadline: float | None = None
        self._pause = 0.02

    def pause(self) -> bool:
        """False if there is to be no further attempt."""
        now = time.monotonic()
        if self._deadline is None:
            self._deadline = now + self._patience
        if now >= self._deadline:
            return False
        pause = min(self._pause * random.uniform(0.5, 1), self._deadline - now)
        self._pause = min(2 * self._pause, 1)
        if not self._stop.wait(pause):
            self._connection.reconnect()
        return not self._stop.is_set()


class Stream(Generic[T]):
    """The replies of a call. Any thread may cancel it, and the reader then gets `Unavailable`."""

    def __init__(self, call: Any) -> None:
        self._call = call

    def __iter__(self) -> Iterator[T]:
        try:
            yield from self._call
        except grpc.RpcError as failure:
            raise _error_of(failure) from None

    def cancel(self) -> None:
        self._call.cancel()


class Connection:
    def __init__(self, address: str, token: str | None, tls: bool | bytes, patience: float) -> None:
        if tls is False:
            self._channel = grpc.insecure_channel(address, _CHANNEL_OPTIONS)
        else:
            credentials = grpc.ssl_channel_credentials(None if tls is True else tls)
            self._channel = grpc.secure_channel(address, credentials, _CHANNEL_OPTIONS)
        self._metadata = [("authorization", f"Bearer {token.strip()}")] if token else []
        self.patience = patience
        self.closed = threading.Event()

    def close(self) -> None:
        self.closed.set()
        self._channel.close()

    def call(self, method: str, request: object, reply_type: type[T]) -> T:
        try:
            reply: T = self._invoke(self._channel.unary_unary, method, request, reply_type)
        except grpc.RpcError as failure:
            raise _error_of(failure) from None
        return reply

    def read(self, method: str, request: object, reply_type: type[T]) -> Stream[T]:
        return Stream(self._invoke(self._channel.unary_stream, method, request, reply_type))

    def exchange(self, method: str, requests: Iterator[object], reply_type: type[T]) -> Stream[T]:
        """A thread of gRPC's own takes from `requests`."""
        return Stream(self._invoke(self._channel.stream_stream, method, requests, reply_type))

    def reconnect(self) -> None:
        """gRPC finishes connecting only while some call waits, or else every five seconds. This call waits briefly."""
        with suppress(grpc.RpcError, ValueError):
            self._channel.unary_unary("/grpc.health.v1.Health/Check")(b"", timeout=0.2, wait_for_ready=True)

    def retrying(self, attempt: Callable[[], T]) -> T:
        back_off = BackOff(self, self.patience, self.closed)
        while True:
            try:
                return attempt()
            except Unavailable:
                if not back_off.pause():
                    raise

    def _invoke(self, shape: Any, method: str, request: object, reply_type: Any) -> Any:
        path = f"/{pb.DESCRIPTOR.package}.Retex/{method}"
        try:
            invoke = shape(path, lambda message: message.SerializeToString(), reply_type.FromString)
            return invoke(request, metadata=self._metadata)
        except ValueError:
            if self.closed.is_set():
                raise RetexError("the client is closed") from None
            raise
