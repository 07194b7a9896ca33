"""Facts and their values in Python, and their form on the wire."""

import json
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias

from .v1 import retex_pb2 as pb


@dataclass(frozen=True)
class Iri:
    text: str


@dataclass(frozen=True)
class Blank:
    label: str


@dataclass(frozen=True)
class Literal:
    """Text with either a language or the IRI of a datatype."""

    lexical_form: str
    language: str | None = None
    datatype: str | None = None

    def __post_init__(self) -> None:
        if (self.language is None) == (self.datatype is None):
            raise ValueError("a Literal has either a language or a datatype")


@dataclass(frozen=True)
class Compound:
    """Jena's functor: `pair(1, 2)`. In Linear Meld, an array has the name "#" and a struct ":"."""

    name: str
    arguments: tuple["Value", ...]


@dataclass(frozen=True)
class Node:
    """Of Linear Meld: `Node(7)` is `@7`, and `Node("depot")` is `@depot`."""

    name: int | str


# The items of a list are values too. Lists are invariant, so saying that would turn away a `list[int]`.
Value: TypeAlias = bool | int | float | str | Iri | Blank | Literal | Compound | Node | list[Any]

_NODE, _LIST, _ARRAY = "@", "[]", "#"


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Fact:
    """`Fact("order", 1, "tea")`. The relation is "" for a triple, and "?" for an answer that is no fact."""

    relation: str
    arguments: tuple[Value, ...]

    def __init__(self, relation: str, *arguments: Value) -> None:
        object.__setattr__(self, "relation", relation)
        object.__setattr__(self, "arguments", arguments)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Fact) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def __repr__(self) -> str:
        return f"Fact({', '.join(map(repr, (self.relation, *self.arguments)))})"

    def __str__(self) -> str:
        """The fact line, or the values of an answer with tabs between them."""
        values = [_text_of(value) for value in self.arguments]
        if self.relation == "?":
            return "\t".join(values)
        return f"{self.relation}({', '.join(values)})." if self.relation else f"{' '.join(values)} ."

    def _identity(self) -> object:
        return self.relation, tuple(map(_identity_of, self.arguments))


class Message(Protocol):
    """Any protobuf message."""

    def SerializeToString(self) -> bytes: ...


# A string is a fact line. The daemon must have a descriptor set with the type of a message.
FactLike: TypeAlias = Fact | str | Message


def _identity_of(value: Value) -> object:
    """Python takes 1, 1.0 and True for one value, and NaN for none. To Retex they are four."""
    if isinstance(value, Node):
        value = Compound(_NODE, (value.name,))
    if isinstance(value, list):
        value = Compound(_LIST, tuple(value))
    if isinstance(value, Compound):
        return Compound, value.name, tuple(map(_identity_of, value.arguments))
    if isinstance(value, float):
        return float, value if value == value else None
    return (bool, value) if isinstance(value, bool) else value


def _text_of(value: Value) -> str:
    match value:
        case Iri(text):
            return f"<{text}>"
        case Blank(label):
            return f"_:{label}"
        case Literal(form, language, datatype):
            return _text_of(form) + (f"^^<{datatype}>" if language is None else f"@{language}")
        case Node(str(name)) if re.fullmatch(r"[A-Za-z_][A-Za-z0-9_-]*", name):
            return f"@{name}"
        case Node():
            return f"@{_text_of(value.name)}"
        case list():
            return f"[{', '.join(map(_text_of, value))}]"
        case Compound(name, arguments) if name in (_LIST, _ARRAY):
            return ("#" if name == _ARRAY else "") + _text_of(list(arguments))
        case Compound(name, arguments):
            return f"{name}({', '.join(map(_text_of, arguments))})"
    return json.dumps(value, ensure_ascii=False)


def encode_term(value: Value) -> pb.Term:
    match value:
        case bool():
            return pb.Term(boolean=value)
        case int():
            return pb.Term(integer=value)
        case float():
            return pb.Term(real=value)
        case str():
            return pb.Term(text=value)
        case Iri(text):
            return pb.Term(iri=text)
        case Blank(label):
            return pb.Term(blank=label)
        case Literal(form, language, datatype):
            return pb.Term(literal=pb.Literal(lexical_form=form, language=language, datatype=datatype))
        case Compound(name, arguments):
            return pb.Term(compound=pb.Compound(name=name, arguments=encode_terms(arguments)))
        case Node():
            return encode_term(Compound(_NODE, (value.name,)))
        case list():
            return encode_term(Compound(_LIST, tuple(value)))
    raise TypeError(f"{value!r} is not a value of Retex")


def encode_terms(values: Iterable[Value]) -> list[pb.Term]:
    return [encode_term(value) for value in values]


def _compound_value(name: str, arguments: tuple[Value, ...]) -> Value:
    if name == _NODE and len(arguments) == 1:
        only = arguments[0]
        if isinstance(only, (int, str)) and not isinstance(only, bool):
            return Node(only)
    return list(arguments) if name == _LIST else Compound(name, arguments)


def decode_term(term: pb.Term) -> Value:
    kind = term.WhichOneof("kind")
    match kind:
        case "integer" | "real" | "boolean" | "text":
            plain: Value = getattr(term, kind)
            return plain
        case "iri":
            return Iri(term.iri)
        case "blank":
            return Blank(term.blank)
        case "literal":
            literal = term.literal
            if literal.HasField("language"):
                return Literal(literal.lexical_form, language=literal.language)
            return Literal(literal.lexical_form, datatype=literal.datatype)
        case "compound":
            return _compound_value(term.compound.name, decode_terms(term.compound.arguments))
    raise ValueError("the daemon sent a kind of term that this client does not know")


def decode_terms(terms: Iterable[pb.Term]) -> tuple[Value, ...]:
    return tuple(map(decode_term, terms))


def encode_fact(fact: FactLike) -> pb.Fact:
    if isinstance(fact, Fact):
        return pb.Fact(row=pb.Row(relation=fact.relation, arguments=encode_terms(fact.arguments)))
    if isinstance(fact, str):
        return pb.Fact(line=fact)
    if not hasattr(fact, "DESCRIPTOR"):
        raise TypeError(f"{fact!r} is not a Fact, a fact line or a protobuf message")
    encoded = pb.Fact()
    encoded.message.Pack(fact)
    return encoded


def decode_facts(facts: Iterable[pb.Fact]) -> list[Fact]:
    return [Fact(fact.row.relation, *decode_terms(fact.row.arguments)) for fact in facts]
