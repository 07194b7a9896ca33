"""Commits, queries and the other requests to a daemon."""

import os
import tempfile
import uuid
from collections.abc import Generator, Iterable
from contextlib import closing
from pathlib import Path
from typing import Self

from . import changes as change
from .changes import Change
from .commit_stream import stream_commits
from .connection import Connection, log
from .errors import CommitRefused
from .explanation import Explanation, decode_explanation
from .history import Instant, encode_instant
from .results import Commit, Update, decode_commit
from .terms import Fact, FactLike, decode_facts, encode_fact
from .v1 import retex_pb2 as pb
from .watch import Watch


class Client:
    """Thread-safe. While the daemon cannot be reached, a request is tried again for `patience` seconds.

    `tls` is True to trust gRPC's own list of authorities, or the PEM certificates to trust.
    """

    def __init__(
        self, address: str, *, token: str | None = None, tls: bool | bytes = False, patience: float = 30
    ) -> None:
        self.connection = Connection(address, token, tls, patience)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.connection.close()

    def commit(
        self, *changes: Change, id: str | None = None, after: int | None = None, dry_run: bool = False,
        deltas: bool = True,
    ) -> Commit:
        """Applies all of the changes, or raises. Without an `id` it makes one up, so that its retries are harmless."""
        if id is None and not dry_run:
            id = uuid.uuid4().hex
        request = pb.CommitRequest(changes=changes, id=id, after=after, dry_run=dry_run, omit_deltas=not deltas)
        commit = decode_commit(self.connection.retrying(
            lambda: self.connection.call("Commit", request, pb.CommitReply)))
        if commit.errors:
            raise CommitRefused(commit)
        return commit

    def commit_all(
        self, commits: Iterable[Iterable[Change]], *, deltas: bool = True
    ) -> Generator[Commit, None, None]:
        """Commits in order, without waiting for each reply. One that is refused has `errors`, and the rest go on.

        Once the iteration starts, another thread reads `commits`, some hundreds ahead of the results.
        """
        requests = (pb.CommitRequest(changes=each, id=uuid.uuid4().hex, omit_deltas=not deltas) for each in commits)
        with closing(stream_commits(self.connection, requests)) as replies:
            yield from map(decode_commit, replies)

    def push(self, *facts: FactLike) -> Commit:
        return self.commit(*map(change.push, facts))

    def withdraw(self, *facts: FactLike) -> Commit:
        return self.commit(*map(change.withdraw, facts))

    def settle(self, *heads: FactLike) -> Commit:
        return self.commit(*map(change.settle, heads))

    def load(self, *files: str | Path) -> Commit:
        return self.commit(*map(change.load, files))

    def unload(self, *names: str) -> Commit:
        return self.commit(*map(change.unload, names))

    def query(self, goal: str, *, limit: int = 0, at: Instant | None = None, strategy: str = "batches") -> list[Fact]:
        return self.query_with_commit(goal, limit=limit, at=at, strategy=strategy)[0]

    def query_with_commit(
        self, goal: str, *, limit: int = 0, at: Instant | None = None, strategy: str = "batches"
    ) -> tuple[list[Fact], int]:
        """The answers, and the commit as of which they hold: the `after` of a commit that depends on them."""
        order = pb.QueryRequest.Strategy.Value(f"STRATEGY_{strategy.upper()}")
        found = self._ask(pb.QueryRequest(goal=goal, limit=limit, at=encode_instant(at), strategy=order))
        return found.added, found.commit

    def difference(self, goal: str, since: Instant, at: Instant | None = None) -> Update:
        """What turns the answers as of `since` into those as of `at`, or of the last commit."""
        return self._ask(pb.QueryRequest(goal=goal, since=encode_instant(since), at=encode_instant(at)))

    def _ask(self, request: pb.QueryRequest) -> Update:
        replies = self.connection.retrying(lambda: list(self.connection.read("Query", request, pb.QueryReply)))
        for warning in (warning for reply in replies for warning in reply.warnings):
            log.warning("%s", " ".join([f"{warning.message}.", *warning.details]))
        return Update(replies[-1].commit, False, [fact for reply in replies for fact in decode_facts(reply.answers)],
                      [fact for reply in replies for fact in decode_facts(reply.removed)])

    def watch(self, goal: str, *, resume_after: int | None = None, since: Instant | None = None) -> Watch:
        """`resume_after` says that the caller has the answers as of that commit. One update brings them up to date.

        With `since` in its place, each later commit gets its own update, and one that is not kept raises `NotKept`.
        """
        return Watch(self.connection, goal, resume_after, since)

    def why(self, fact: FactLike) -> Explanation:
        """A proof of the fact, or what keeps each rule from giving it."""
        request = pb.WhyRequest(fact=encode_fact(fact))
        return decode_explanation(self.connection.retrying(
            lambda: list(self.connection.read("Why", request, pb.WhyReply))))

    def status(self) -> pb.StatusReply:
        return self.connection.retrying(lambda: self.connection.call("Status", pb.StatusRequest(), pb.StatusReply))

    def network(self, *, count_tokens: bool = False) -> pb.Network:
        request = pb.NetworkRequest(count_tokens=count_tokens)
        return self.connection.retrying(lambda: self.connection.call("GetNetwork", request, pb.Network))

    def backup(self, file: str | Path) -> None:
        """Writes a copy of the database. `file` is replaced only once the copy is whole and on disk."""
        target = Path(file)
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=f".{target.name}.") as folder:
            draft = Path(folder, target.name)
            self.connection.retrying(lambda: self._download_backup(draft))
            draft.replace(target)
        descriptor = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)

    def _download_backup(self, file: Path) -> None:
        file.touch(mode=0o600)
        with file.open("wb") as output:
            for chunk in self.connection.read("Backup", pb.BackupRequest(), pb.BackupChunk):
                output.write(chunk.data)
            output.flush()
            os.fsync(output.fileno())
