"""What commits and watches give."""

from collections import Counter
from dataclasses import dataclass, field

from .terms import Fact, decode_facts, decode_terms
from .v1 import retex_pb2 as pb


@dataclass(frozen=True)
class Diagnostic:
    file: str
    line: int  # From 1. 0: the whole file.
    column: int  # From 1. 0: the whole line.
    message: str

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line, self.column) if part)
        return f"{place}: {self.message}" if place else self.message


@dataclass(frozen=True)
class CallEvent:
    kind: str  # applied, refused, undone, started or needs_outputs.
    call: Fact
    key: str


@dataclass(frozen=True)
class Commit:
    number: int
    added: list[Fact]
    removed: list[Fact]
    calls: list[CallEvent]
    printed: list[str]
    warnings: list[Diagnostic]
    errors: list[Diagnostic]  # If there are any, the commit was refused.
    deltas_truncated: bool
    repeated: bool  # The daemon had accepted this commit before. Only `number` is known.


@dataclass(frozen=True)
class Update:
    """How one or more whole commits, up to `commit`, changed the answers of a goal."""

    commit: int
    reset: bool  # Forget all earlier answers first.
    added: list[Fact]
    removed: list[Fact]
    unix_millis: int = field(default=0, compare=False)  # When the commit was made. 0 if the daemon keeps no history.

    def apply_to(self, answers: set[Fact] | Counter[Fact]) -> None:
        """Linear facts need a `Counter`, since they have copies."""
        if self.reset:
            answers.clear()
        if isinstance(answers, Counter):
            for fact in self.removed:
                answers[fact] -= 1
                if answers[fact] <= 0:
                    del answers[fact]
        else:
            answers.difference_update(self.removed)
        answers.update(self.added)


def decode_commit(reply: pb.CommitReply) -> Commit:
    return Commit(
        number=reply.number,
        added=decode_facts(reply.added),
        removed=decode_facts(reply.removed),
        calls=[_decode_event(event) for event in reply.calls],
        printed=list(reply.printed),
        warnings=[_decode_diagnostic(warning) for warning in reply.warnings],
        errors=[_decode_diagnostic(error) for error in reply.errors],
        deltas_truncated=reply.deltas_truncated,
        repeated=reply.repeated,
    )


def _decode_diagnostic(diagnostic: pb.Diagnostic) -> Diagnostic:
    return Diagnostic(diagnostic.file, diagnostic.line, diagnostic.column, diagnostic.message)


def _decode_event(event: pb.CallEvent) -> CallEvent:
    kind = pb.CallEvent.Kind.Name(event.kind).removeprefix("KIND_").lower()
    return CallEvent(kind, Fact(event.call.name, *decode_terms(event.call.inputs)), event.call.key)
