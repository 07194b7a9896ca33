"""What a user writes to perform an external."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TypeAlias

from .terms import Fact, Value

# One value for each `out` column: none, the only one, or a tuple.
Outputs: TypeAlias = None | Value | tuple[Value, ...]


@dataclass(frozen=True)
class Call:
    key: str  # Fresh for each application, and the same in its retries and its undo.
    name: str
    inputs: tuple[Value, ...]
    outputs: tuple[Value, ...] = ()  # In an undo: what `apply` gave, if that is known.

    def __str__(self) -> str:
        return str(Fact(self.name, *self.inputs)).removesuffix(".")


class Refused(Exception):
    """Raised by `apply`: the outside says no, and has done nothing. It is not asked again before an `allow`."""


class Transition(ABC):
    """Calls with different keys run at once, on many threads. Those with one key run one after another.

    A worker remembers keys in memory only. So give `call.key` to the outside, or store it with the effect.
    """

    @abstractmethod
    def apply(self, call: Call) -> Outputs:
        """Any exception but `Refused` leaves the outcome unknown: the call is undone, and made again later."""

    @abstractmethod
    def undo(self, call: Call) -> None:
        """Must succeed if the key had no effect, or is undone already. After an exception it is tried again."""
