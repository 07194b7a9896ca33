"""Why a fact holds, or why it does not."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from .v1 import retex_pb2 as pb


@dataclass(frozen=True)
class ExplanationNode:
    kind: str  # Such as pushed, derived, missing, fails or rolled_back. retex.proto lists them.
    text: str  # The fact or the step, in rule syntax.
    note: str
    rule: str
    file: str
    line: int
    bindings: dict[str, str]
    commit: int | None
    children: list[int]  # Into `Explanation.nodes`.


@dataclass(frozen=True)
class Explanation:
    holds: bool
    nodes: list[ExplanationNode]  # The first is the fact. One may be the child of several, and none is below itself.
    sentences: list[str] = field(default_factory=list)  # For a proposition of SNePSLOG: the same in words.


def decode_explanation(replies: Sequence[pb.WhyReply]) -> Explanation:
    return Explanation(replies[0].holds, [_decode_node(node) for reply in replies for node in reply.nodes],
                       [sentence for reply in replies for sentence in reply.sentences])


def _decode_node(node: pb.WhyReply.Node) -> ExplanationNode:
    return ExplanationNode(
        kind=pb.WhyReply.Node.Kind.Name(node.kind).removeprefix("KIND_").lower(),
        text=node.text,
        note=node.note,
        rule=node.rule,
        file=node.file,
        line=node.line,
        bindings={binding.variable: binding.value for binding in node.bindings},
        commit=node.commit if node.HasField("commit") else None,
        children=list(node.children),
    )
