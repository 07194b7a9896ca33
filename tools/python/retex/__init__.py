"""The client of retexd. `Client` commits and reads; a `Worker` performs the externals of the rules."""

from .changes import Change, allow, load, load_text, push, revoke, settle, unload, withdraw
from .client import Client
from .errors import (
    CommitRefused, Denied, Exhausted, IdReused, InvalidRequest, NotKept, NotLast, RetexError, Unavailable,
)
from .explanation import Explanation, ExplanationNode
from .results import CallEvent, Commit, Diagnostic, Update
from .terms import Blank, Compound, Fact, FactLike, Iri, Literal, Node, Value
from .transition import Call, Outputs, Refused, Transition
from .watch import Watch
from .worker import Worker

__all__ = [
    "Blank", "Call", "CallEvent", "Change", "Client", "Commit", "CommitRefused", "Compound", "Denied", "Diagnostic",
    "Exhausted", "Explanation", "ExplanationNode", "Fact", "FactLike", "IdReused", "InvalidRequest", "Iri", "Literal",
    "Node", "NotKept", "NotLast", "Outputs", "Refused", "RetexError", "Transition", "Unavailable", "Update", "Value",
    "Watch", "Worker",
    "allow", "load", "load_text", "push", "revoke", "settle", "unload", "withdraw",
]
