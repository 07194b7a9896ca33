"""An outside world that a test can script and inspect."""

import threading

from retex import Call, Outputs, Refused, Transition

# How long a test waits for what must happen. No test depends on anything being fast.
TIMEOUT = 30


class Outside(Transition):
    """Calls are named as `charge(1)`, and tasks as `apply charge(1)` or `undo charge(1)`."""

    def __init__(self) -> None:
        self.outputs: dict[str, Outputs] = {}  # By call.
        self.refused: set[str] = set()  # Calls.
        self.failing: set[str] = set()  # Tasks. An apply fails after its effect, an undo before.
        self.failure = "the bank is down"
        self.done: list[str] = []  # The tasks that had their effect, in order.
        self._begun: list[tuple[str, Call]] = []
        self._standing: dict[str, Call] = {}
        self._gates: dict[str, threading.Event] = {}

    def hold(self, task: str) -> None:
        """The task will begin, and then wait for `release`."""
        self._gates[task] = threading.Event()

    def release(self, task: str) -> None:
        self._gates.pop(task).set()

    def release_all(self) -> None:
        for task in list(self._gates):
            self.release(task)

    def tasks(self) -> list[str]:
        """All that have begun, in order."""
        return [task for task, _ in list(self._begun)]

    def begun(self, task: str) -> list[Call]:
        return [call for name, call in list(self._begun) if name == task]

    def keys(self, task: str) -> list[str]:
        return [call.key for call in self.begun(task)]

    def standing(self) -> list[str]:
        return sorted(map(str, list(self._standing.values())))

    def apply(self, call: Call) -> Outputs:
        task = self._begin("apply", call)
        if str(call) in self.refused:
            raise Refused
        if call.key not in self._standing:
            self._standing[call.key] = call
            self.done.append(task)
        self._fail_if_scripted(task)
        return self.outputs.get(str(call))

    def undo(self, call: Call) -> None:
        task = self._begin("undo", call)
        self._fail_if_scripted(task)
        if self._standing.pop(call.key, None):
            self.done.append(task)

    def _begin(self, action: str, call: Call) -> str:
        task = f"{action} {call}"
        gate = self._gates.get(task)
        self._begun.append((task, call))
        if gate is not None:
            gate.wait(2 * TIMEOUT)
        return task

    def _fail_if_scripted(self, task: str) -> None:
        if task in self.failing:
            raise ConnectionError(self.failure)
