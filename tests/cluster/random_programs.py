"""Seeded programs of plain rules, with facts and changes. They are stratified, and their recursion ends."""

import random
from dataclasses import dataclass

VARIABLES = ["?a", "?b", "?c", "?d", "?e"]
LEVELS = 3


@dataclass(frozen=True)
class Table:
    name: str
    arity: int
    level: int  # A rule reads its head's level and those below, and negates or counts only those below.
    is_predicate: bool

    def pattern(self, arguments: list[str]) -> str:
        if self.is_predicate:
            return f"({arguments[0]} <urn:{self.name}> {arguments[1]})"
        return f"{self.name}({', '.join(arguments)})"


class RandomProgram:
    """Values are IRIs, and small numbers where rules count. Sizes vary widely, so that rules take different routes."""

    def __init__(self, seed: int) -> None:
        self.rng = rng = random.Random(seed)
        self.nodes = [f"<urn:n{number}>" for number in range(rng.choice((4, 7, 12)))]
        self.tables = [Table(f"p{number}", 2, 0, True) for number in range(3)]
        for number in range(9):
            self.tables.append(Table(f"r{number}", rng.choice((0, 1, 1, 2, 2, 2, 2, 3)), number % LEVELS, False))
        self.pushed: dict[str, None] = {}
        self.any_predicate = seed % 3 == 0
        if self.any_predicate:
            self.nodes += [f"<urn:p{number}>" for number in range(3)]

    def declarations(self) -> str:
        columns = [f"c{number}" for number in range(3)]
        return "".join(f"@relation {table.pattern(columns[:table.arity])} .\n"
                       for table in self.tables if not table.is_predicate)

    def read(self, tables: list[Table], variables: list[str]) -> tuple[str, list[str]]:
        table = self.rng.choice(tables)
        arguments = [self.rng.choice(self.nodes if self.rng.random() < 0.1 else variables) for _ in range(table.arity)]
        if table.is_predicate and self.any_predicate and self.rng.random() < 0.4:
            arguments.insert(1, self.rng.choice(variables))
            text = f"({' '.join(arguments)})"
        else:
            text = table.pattern(arguments)
        return text, [argument for argument in arguments if argument.startswith("?")]

    def condition(self, lower: list[Table], bound: list[str], number: int) -> str:
        """It may bind a variable."""
        rng, result = self.rng, f"?v{number}"
        roll = rng.random()
        if lower and roll < 0.35:
            return f"noValue({self.read(lower, [*bound, f'?x{number}'])[0]})"
        if lower and roll < 0.65:
            text, variables = self.read(lower, [*bound, f"?x{number}", f"?y{number}"])
            bound.append(result)
            if f"?x{number}" in variables and rng.random() < 0.4:
                return f"{rng.choice(('minOf', 'maxOf'))}({result}, ?x{number}, {text})"
            return f"countOf({result}, {text})"
        if not bound:
            return "equal(1, 1)"
        if roll < 0.85:
            return f"notEqual({rng.choice(bound)}, {rng.choice(bound + self.nodes[:1])})"
        # Its value stays out of heads, where it would let a recursion go on for ever.
        return f"strConcat({rng.choice(bound)}, 'x', ?t{number}), notEqual(?t{number}, 'urn:n1x')"

    def rule(self) -> str:
        rng = self.rng
        head = rng.choice(self.tables)
        readable = [table for table in self.tables if table.level <= head.level]
        lower = [table for table in readable if table.level < head.level]
        steps: list[str] = []
        bound: list[str] = []
        for number in range(rng.choice((1, 2, 2, 3, 3, 4, 5))):
            if rng.random() < (0.3 if steps else 0.08):
                steps.append(self.condition(lower, bound, number))
            else:
                text, variables = self.read(readable, VARIABLES[:rng.randrange(2, 6)] + bound)
                steps.append(text)
                bound += variables
        arguments = [rng.choice(bound or self.nodes) for _ in range(head.arity)]
        if head.is_predicate and self.any_predicate and bound and rng.random() < 0.3:
            return f"[{', '.join(steps)} -> ({arguments[0]} {rng.choice(bound)} {arguments[1]})]\n"
        return f"[{', '.join(steps)} -> {head.pattern(arguments)}]\n"

    def rules(self, count: int) -> str:
        return "".join(self.rule() for _ in range(count))

    def fact(self, table: Table) -> str:
        values = [self.rng.choice(self.nodes) for _ in range(table.arity)]
        line = f"{values[0]} <urn:{table.name}> {values[1]} ." if table.is_predicate else f"{table.pattern(values)}."
        self.pushed[line] = None
        return line

    def facts(self) -> str:
        return "".join(self.fact(table) + "\n" for table in self.tables
                       for _ in range(self.rng.choice((0, 0, 1, 3, 8, 25))))

    def commit(self) -> str:
        lines = []
        for _ in range(self.rng.choice((1, 1, 2, 8))):
            if self.pushed and self.rng.random() < 0.55:
                line = self.rng.choice(list(self.pushed))
                del self.pushed[line]
                lines.append(f"- {line}\n")
            else:
                lines.append(f"+ {self.fact(self.rng.choice(self.tables))}\n")
        return "".join(lines) + "commit\n"

    def commits(self, count: int) -> str:
        return "".join(self.commit() for _ in range(count))
