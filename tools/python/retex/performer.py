"""Runs transitions so that repeated, overtaking and late tasks are harmless."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from .connection import log
from .terms import decode_terms, encode_terms
from .transition import Call, Refused, Transition
from .v1 import retex_pb2 as pb

Action: TypeAlias = Literal["apply", "undo"]
Reply: TypeAlias = Callable[[pb.WorkerMessage], None]


@dataclass(slots=True)
class _Application:
    """All that is known of one key. Only the thread that works on the key uses `answer` and `undone`."""

    # A task that is repeated before it starts is done once, and answered to the later sender.
    tasks: dict[Action, tuple[pb.Call, Reply]] = field(default_factory=dict)
    answer: pb.ApplyResult | None = None
    undo_asked: bool = False
    undone: bool = False


class Performer:
    """It knows every key that has a task in hand, and the last `remembered_keys` others."""

    def __init__(self, transitions: Mapping[str, Transition], threads: int, remembered_keys: int) -> None:
        self._transitions = dict(transitions)
        self._remembered_keys = remembered_keys
        self._pool = ThreadPoolExecutor(threads, thread_name_prefix="retex-call")
        self._lock = threading.Lock()
        self._busy: dict[str, _Application] = {}
        self._idle: OrderedDict[str, _Application] = OrderedDict()
        self._closed = False

    def submit(self, action: Action, call: pb.Call, reply: Reply) -> None:
        """Returns at once. `reply` is called on another thread."""
        with self._lock:
            if self._closed:
                return
            if call.key not in self._busy:
                self._busy[call.key] = self._idle.pop(call.key, _Application())
                self._pool.submit(self._work_on, call.key)
            application = self._busy[call.key]
            application.undo_asked |= action == "undo"
            application.tasks[action] = call, reply

    def close(self, wait: bool) -> None:
        """Takes no more tasks, and drops those that wait for a thread."""
        with self._lock:
            self._closed = True
        self._pool.shutdown(wait, cancel_futures=True)

    def _work_on(self, key: str) -> None:
        while True:
            with self._lock:
                application = self._busy[key]
                if not application.tasks:
                    self._idle[key] = self._busy.pop(key)
                    if len(self._idle) > self._remembered_keys:
                        self._idle.popitem(last=False)
                    return
                action = next(iter(application.tasks))
                call, reply = application.tasks.pop(action)
            if action == "undo":
                reply(pb.WorkerMessage(undone=self._undo(application, call)))
            elif application.undo_asked:
                reply(pb.WorkerMessage(applied=pb.ApplyResult(key=key, error="the call has been taken back")))
            else:
                if application.answer is None:
                    application.answer = self._apply(call)
                reply(pb.WorkerMessage(applied=application.answer))

    def _apply(self, call: pb.Call) -> pb.ApplyResult:
        try:
            given = self._transitions[call.name].apply(Call(call.key, call.name, decode_terms(call.inputs)))
            outputs = () if given is None else given if isinstance(given, tuple) else (given,)
            return pb.ApplyResult(key=call.key, passed=pb.ApplyResult.Passed(outputs=encode_terms(outputs)))
        except Refused:
            return pb.ApplyResult(key=call.key, refused=pb.ApplyResult.Refused())
        except BaseException as error:
            log.exception("the apply of %s with key %s failed", call.name, call.key)
            return pb.ApplyResult(key=call.key, error=_describe(error))

    def _undo(self, application: _Application, call: pb.Call) -> pb.UndoResult:
        answer = application.answer
        # A key that is unknown here is undone all the same: another process may have applied it.
        if application.undone or (answer is not None and answer.HasField("refused")):
            return pb.UndoResult(key=call.key)
        try:
            outputs = decode_terms(call.outputs or (answer.passed.outputs if answer is not None else ()))
            self._transitions[call.name].undo(Call(call.key, call.name, decode_terms(call.inputs), outputs))
        except BaseException as error:
            log.exception("the undo of %s with key %s failed", call.name, call.key)
            return pb.UndoResult(key=call.key, error=_describe(error))
        application.undone = True
        return pb.UndoResult(key=call.key)


def _describe(error: BaseException) -> str:
    """Protobuf takes only valid Unicode."""
    return f"{type(error).__name__}: {error}"[:1000].encode(errors="backslashreplace").decode()
