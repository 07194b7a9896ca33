"""SPARQL's algebra, evaluated bottom-up as its definition reads. Each function gives a piece of a query: its text,
and what it means. A term is its text in a query, or a number."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

Term = str | int | Fraction
Graph = frozenset[tuple[Term, Term, Term]]
Solution = dict[str, Term]
Pairs = list[tuple[Term, Term]]
TRUE, FALSE = "true", "false"


class Path(NamedTuple):
    text: str
    pairs: Callable[[Graph, set[Term]], Pairs]  # The set has what a path of no steps connects.


class Expression(NamedTuple):
    text: str
    value: Callable[[Graph, Solution], Term | None]  # None is an error.


class Pattern(NamedTuple):
    text: str
    variables: frozenset[str]
    solutions: Callable[[Graph, Solution], list[Solution]]  # The solution is what EXISTS substitutes.


class Aggregate(NamedTuple):
    function: str
    distinct: bool
    argument: str


def is_variable(node: Term) -> bool:
    return isinstance(node, str) and node.startswith("?")


def link(predicate: str) -> Path:
    return Path(predicate, lambda graph, _: [(s, o) for s, p, o in graph if p == predicate])


def negated(predicate: str) -> Path:
    return Path(f"(!{predicate})", lambda graph, _: [(s, o) for s, p, o in graph if p != predicate])


def inverse(path: Path) -> Path:
    return Path(f"(^{path.text})", lambda graph, nodes: [(o, s) for s, o in path.pairs(graph, nodes)])


def chained(first: Iterable[tuple[Term, Term]], second: Pairs) -> Pairs:
    return [(a, d) for a, b in first for c, d in second if b == c]


def sequence(one: Path, other: Path) -> Path:
    return Path(f"({one.text}/{other.text})", lambda *state: chained(one.pairs(*state), other.pairs(*state)))


def alternative(one: Path, other: Path) -> Path:
    return Path(f"({one.text}|{other.text})", lambda *state: one.pairs(*state) + other.pairs(*state))


def repeated(path: Path, modifier: str) -> Path:
    def pairs(graph: Graph, nodes: set[Term]) -> Pairs:
        steps = path.pairs(graph, nodes)
        found = set(steps)
        while modifier != "?" and (new := set(chained(found, steps)) - found):
            found |= new
        return list(found | {(node, node) for node in nodes if modifier != "+"})
    return Path(f"({path.text}{modifier})", pairs)


def joined(left: list[Solution], right: list[Solution]) -> list[Solution]:
    return [a | b for a in left for b in right if all(b.get(name, value) == value for name, value in a.items())]


def matches(nodes: Sequence[Term], rows: Iterable[Sequence[Term]], given: Solution) -> list[Solution]:
    found = []
    for row in rows:
        solution = dict(given)
        if all((solution.setdefault(str(node), value) if is_variable(node) else node) == value
               for node, value in zip(nodes, row)):
            found.append(solution)
    return found


def triple(subject: Term, verb: Path | str, target: Term) -> Pattern:
    def solutions(graph: Graph, given: Solution) -> list[Solution]:
        if isinstance(verb, str):
            return matches((subject, verb, target), graph, given)
        ends = [given.get(str(end), end) for end in (subject, target)]
        nodes = {node for s, _, o in graph for node in (s, o)} | {end for end in ends if not is_variable(end)}
        return matches((subject, target), verb.pairs(graph, nodes), given)
    nodes = (subject, verb if isinstance(verb, str) else verb.text, target)
    return Pattern("{} {} {} .".format(*nodes), frozenset(str(node) for node in nodes if is_variable(node)), solutions)


EMPTY = Pattern("", frozenset(), lambda _, given: [given])


def join(left: Pattern, right: Pattern) -> Pattern:
    return Pattern(f"{left.text} {right.text}", left.variables | right.variables,
                   lambda *state: joined(left.solutions(*state), right.solutions(*state)))


def holds(conditions: Sequence[Expression], graph: Graph, solution: Solution) -> bool:
    return all(truth(condition.value(graph, solution)) for condition in conditions)


def group(inner: Pattern, filters: Sequence[Expression]) -> Pattern:
    return Pattern("{" + inner.text + "".join(f" FILTER({one.text})" for one in filters) + " }", inner.variables,
                   lambda graph, given: [one for one in inner.solutions(graph, given) if holds(filters, graph, one)])


def union(one: Pattern, other: Pattern) -> Pattern:
    return Pattern(f"{one.text} UNION {other.text}", one.variables | other.variables,
                   lambda *state: one.solutions(*state) + other.solutions(*state))


def optional(left: Pattern, right: Pattern, filters: Sequence[Expression]) -> Pattern:
    def solutions(graph: Graph, given: Solution) -> list[Solution]:
        extras = right.solutions(graph, given)
        return [whole for one in left.solutions(graph, given)
                for whole in [both for both in joined([one], extras) if holds(filters, graph, both)] or [one]]
    return Pattern(f"{left.text} OPTIONAL {group(right, filters).text}", left.variables | right.variables, solutions)


def minus(left: Pattern, right: Pattern) -> Pattern:
    def solutions(graph: Graph, given: Solution) -> list[Solution]:
        others = right.solutions(graph, given)
        return [one for one in left.solutions(graph, given)
                if not joined([one], [other for other in others if one.keys() & other.keys()])]
    return Pattern(f"{left.text} MINUS {right.text}", left.variables, solutions)


def bound_only(pairs: Iterable[tuple[str, Term | None]]) -> Solution:
    return {name: value for name, value in pairs if value is not None}


def bind(left: Pattern, expression: Expression, name: str) -> Pattern:
    return Pattern(f"{left.text} BIND({expression.text} AS {name})", left.variables | {name}, lambda graph, given: [
        one | bound_only([(name, expression.value(graph, one))]) for one in left.solutions(graph, given)])


def values(names: Sequence[str], rows: Sequence[Sequence[Term | None]]) -> Pattern:
    data = " ".join("(" + " ".join("UNDEF" if cell is None else str(cell) for cell in row) + ")" for row in rows)
    return Pattern(f"VALUES ({' '.join(names)}) {{ {data} }}", frozenset(names),
                   lambda _, given: joined([given], [bound_only(zip(names, row)) for row in rows]))


def order(term: Term) -> tuple[int, Term]:
    if isinstance(term, str):
        return (0, term[1:-1]) if term.startswith("<") else (3 if term.startswith('"') else 2, term)
    return 1, term


def aggregated(aggregate: Aggregate, members: list[Solution]) -> Term | None:
    cells = [str(sorted(one.items())) if aggregate.argument == "*" else one.get(aggregate.argument) for one in members]
    cells = list(set(cells)) if aggregate.distinct else cells
    bound = sorted((cell for cell in cells if cell is not None), key=order)
    numbers = [cell for cell in bound if not isinstance(cell, str)]
    if aggregate.function in ("SUM", "AVG"):
        divisor = max(len(cells), 1) if aggregate.function == "AVG" else 1
        return Fraction(sum(numbers), divisor) if len(numbers) == len(cells) else None
    if aggregate.function == "COUNT":
        return len(bound)
    return bound[0 if aggregate.function == "MIN" else -1] if bound else None


def select(where: Pattern, names: Sequence[str], distinct: bool, aggregates: dict[str, Aggregate]) -> Pattern:
    """With aggregates, `names` are the keys of the groups."""
    def solutions(graph: Graph, _: Solution) -> list[Solution]:
        rows = [(tuple(map(one.get, names)), one) for one in where.solutions(graph, {})]
        keys = [key for key, _ in rows] if names or not aggregates else [()]
        return [bound_only([*zip(names, key), *((name, aggregated(one, [row for its, row in rows if its == key]))
                                                for name, one in aggregates.items())])
                for key in (list(set(keys)) if distinct or aggregates else keys)]
    columns = [*names, *(f"({one.function}({'DISTINCT ' * one.distinct}{one.argument}) AS {name})"
                         for name, one in aggregates.items())]
    grouping = f" GROUP BY {' '.join(names)}" if aggregates and names else ""
    return Pattern(f"SELECT {'DISTINCT ' * distinct}{' '.join(columns)} WHERE {where.text}{grouping}",
                   frozenset([*names, *aggregates]), solutions)


def truth(value: Term | None) -> bool | None:
    if value is None or str(value).startswith("<"):
        return None
    return value not in (FALSE, 0, '""')


def term_of(value: bool | None) -> Term | None:
    return None if value is None else (TRUE if value else FALSE)


def operand(node: Term) -> Expression:
    return Expression(str(node), lambda _, solution: solution.get(str(node)) if is_variable(node) else node)


def exists(pattern: Pattern) -> Expression:
    return Expression(f"EXISTS {pattern.text}", lambda *state: term_of(bool(pattern.solutions(*state))))


def call(form: str, *operands: Expression) -> Expression:
    """`form` is a key of OPERATORS."""
    return Expression(form.format(*(one.text for one in operands)),
                      lambda *state: OPERATORS[form](*(one.value(*state) for one in operands)))


def connective(decisive: bool, *operands: Term | None) -> Term | None:
    truths = list(map(truth, operands))
    return term_of(decisive if decisive in truths else None if None in truths else not decisive)


def less(left: Term | None, right: Term | None) -> Term | None:
    if left is None or right is None or order(left)[0] != order(right)[0] or order(left)[0] == 0:
        return None
    return term_of(order(left) < order(right))


def plus(left: Term | None, right: Term | None) -> Term | None:
    if left is None or right is None or isinstance(left, str) or isinstance(right, str):
        return None
    return left + right


def coalesce(first: Term | None, second: Term | None) -> Term | None:
    return second if first is None else first


OPERATORS: dict[str, Callable[..., Term | None]] = {
    "({} || {})": lambda a, b: connective(True, a, b),
    "({} && {})": lambda a, b: connective(False, a, b),
    "(!{})": lambda a: None if truth(a) is None else term_of(not truth(a)),
    "({} = {})": lambda a, b: None if None in (a, b) else term_of(a == b),
    "({} != {})": lambda a, b: None if None in (a, b) else term_of(a != b),
    "({} < {})": less,
    "({} + {})": plus,
    "BOUND({})": lambda a: term_of(a is not None),
    "isIRI({})": lambda a: None if a is None else term_of(str(a).startswith("<")),
    "COALESCE({}, {})": coalesce,
    "IF({}, {}, {})": lambda a, b, c: None if truth(a) is None else (b if truth(a) else c),
}
