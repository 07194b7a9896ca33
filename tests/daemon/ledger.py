"""A worker whose ledger, on disk, is the outside world of the crash test.

As a program, `ledger.py ADDRESS FILE` serves until its input ends. A line `POINT COUNT` makes it kill itself there.
"""

import logging
import os
import signal
import sqlite3
import sys
import threading
from collections.abc import Callable
from pathlib import Path

from retex import Call, Client, Refused, Transition, Worker

# Each call gives its key as its output, so the facts say exactly which applications the daemon takes to stand.
RULES = """
@relation progress(writer: int, half: int, commit: int) .
@relation ballast(id: int, text: string) .
@relation order(id: int) .
@relation parcel(id: int) .
@relation courier(name: string) .
@relation reserved(id: int) .
@relation sold(id: int) .
@relation shipped(id: int) .
@relation thanked(id: int) .
@relation receipt(key: string) .
@external charge(id: int, out key: string) .
@external book(id: int, courier: string, out key: string) .
@external thank(id: int, out key: string) .
@external wrap(id: int, out key: string) .
@external ship(id: int, out key: string) async .
@external bill(id: int, out key: string) .
[-> courier("bike"), courier("van")]
[sell: order(?id) & ins:reserved(?id) & charge(?id, ?a) & courier(?name) & book(?id, ?name, ?b)
    -> sold(?id), receipt(?a), receipt(?b)]
[thank: sold(?id) & thank(?id, ?a) -> thanked(?id), receipt(?a)]
[send: parcel(?id) & wrap(?id, ?a) & ship(?id, ?b) & bill(?id, ?c)
    -> shipped(?id), receipt(?a), receipt(?b), receipt(?c)]
"""
EXTERNALS = ("charge", "book", "thank", "wrap", "ship", "bill")
POINTS = tuple(f"{moment}-{task}" for task in ("apply", "undo", "async-apply", "async-undo")
               for moment in ("before", "after"))
# While a call stands, the one that it came after must stand too.
_RESTS_ON = {"book": "charge", "thank": "book", "ship": "wrap", "bill": "ship"}


def can_be_sold(order: int) -> bool:
    return order % 7 != 0


def _is_refused(call: Call) -> bool:
    order = call.inputs[0]
    assert isinstance(order, int)
    return call.name == "book" and (not can_be_sold(order) or (order % 3 == 0 and call.inputs[1] == "bike"))


class Trap:
    """Springs once, when the point at which it is set has been passed so many times."""

    def __init__(self, spring: Callable[[], None]) -> None:
        self._spring = spring
        self._lock = threading.Lock()
        self._point = ""
        self._count = 0

    def set(self, point: str, count: int) -> None:
        with self._lock:
            self._point, self._count = point, count

    def passing(self, point: str) -> None:
        with self._lock:
            if point == self._point:
                self._count -= 1
                if self._count == 0:
                    self._spring()


class Ledger(Transition):
    """It also records what no outside should be asked: a call that stands twice, and undos in the wrong order."""

    def __init__(self, file: Path, trap: Trap | None = None) -> None:
        self._trap = trap
        self._lock = threading.Lock()
        self._database = sqlite3.connect(file, timeout=30, check_same_thread=False)
        # Only processes are killed, so what the kernel has is safe.
        self._database.executescript("""
            PRAGMA journal_mode = WAL;
            PRAGMA synchronous = OFF;
            CREATE TABLE IF NOT EXISTS calls(key TEXT PRIMARY KEY, name TEXT, id INTEGER, stands INTEGER);
            CREATE INDEX IF NOT EXISTS by_id ON calls(id);
            CREATE TABLE IF NOT EXISTS faults(text TEXT);""")

    def close(self) -> None:
        self._database.close()

    def standing(self) -> dict[str, str]:
        """The calls that were applied and not undone, by key."""
        with self._lock:
            return dict(self._database.execute("SELECT key, name || '(' || id || ')' FROM calls WHERE stands"))

    def faults(self) -> list[str]:
        with self._lock:
            return [text for text, in self._database.execute("SELECT text FROM faults")]

    def apply(self, call: Call) -> str:
        self._pass("before", "apply", call)
        if _is_refused(call):
            raise Refused
        with self._lock, self._database:
            if self._record("IGNORE", call, stands=True) and call.name in self._others_standing(call):
                self._fault(f"{call} was applied with key {call.key} while it stood with another")
        self._pass("after", "apply", call)
        return call.key

    def undo(self, call: Call) -> None:
        self._pass("before", "undo", call)
        with self._lock, self._database:
            stood = self._database.execute("SELECT 1 FROM calls WHERE key = ? AND stands", (call.key,)).fetchall()
            self._record("REPLACE", call, stands=False)
            if stood and call.name in map(_RESTS_ON.get, self._others_standing(call)):
                self._fault(f"{call} with key {call.key} was undone before a newer call")
        self._pass("after", "undo", call)

    def _record(self, if_known: str, call: Call, stands: bool) -> bool:
        row = call.key, call.name, call.inputs[0], stands
        return self._database.execute(f"INSERT OR {if_known} INTO calls VALUES (?, ?, ?, ?)", row).rowcount == 1

    def _others_standing(self, call: Call) -> list[str]:
        query = "SELECT name FROM calls WHERE id = ? AND stands AND key != ?"
        return [name for name, in self._database.execute(query, (call.inputs[0], call.key))]

    def _fault(self, text: str) -> None:
        self._database.execute("INSERT INTO faults VALUES (?)", (text,))

    def _pass(self, moment: str, action: str, call: Call) -> None:
        if self._trap is not None:
            self._trap.passing(f"{moment}-async-{action}" if call.name == "ship" else f"{moment}-{action}")


def main(address: str, file: str) -> None:
    logging.basicConfig()
    trap = Trap(lambda: os.kill(os.getpid(), signal.SIGKILL))
    with Client(address) as client, Worker(client, dict.fromkeys(EXTERNALS, Ledger(Path(file), trap))):
        for line in sys.stdin:
            point, count = line.split()
            trap.set(point, int(count))


if __name__ == "__main__":
    main(*sys.argv[1:])
