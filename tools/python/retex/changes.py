"""The changes of which a commit is made."""

from collections.abc import Mapping
from pathlib import Path
from typing import TypeAlias

from .includes import includes_of
from .terms import FactLike, encode_fact
from .v1 import retex_pb2 as pb

Change: TypeAlias = pb.Change


def push(fact: FactLike) -> Change:
    return Change(push=encode_fact(fact))


def withdraw(fact: FactLike) -> Change:
    return Change(withdraw=encode_fact(fact))


def settle(head: FactLike) -> Change:
    """Makes final the instances that hold with this head."""
    return Change(settle=encode_fact(head))


def revoke(call: FactLike) -> Change:
    """The outside takes back the standing calls with this name and these inputs."""
    return Change(revoke=encode_fact(call))


def allow(call: FactLike) -> Change:
    """The outside may now accept a call that it refused or revoked."""
    return Change(allow=encode_fact(call))


def load(file: str | Path) -> Change:
    """Rules with all that they include, data, or a descriptor set. The daemon knows the file by its base name."""
    path = Path(file)
    content = path.read_bytes()
    return load_text(path.name, content, includes_of(path, content))


def load_text(name: str, content: str | bytes, includes: Mapping[str, str | bytes] | None = None) -> Change:
    """A file that is in memory. The ending of `name` says what it holds."""
    included = {path: _bytes_of(text) for path, text in (includes or {}).items()}
    return Change(load=pb.File(name=name, content=_bytes_of(content), includes=included))


def unload(name: str) -> Change:
    return Change(unload=name)


def _bytes_of(content: str | bytes) -> bytes:
    return content.encode() if isinstance(content, str) else content
