"""Random SPARQL queries over a small vocabulary."""

import random

import sparql_model as model
from sparql_model import Expression, Path, Pattern, Term

NODES = ["<urn:a>", "<urn:b>", "<urn:c>", "<urn:d>"]
LINKS = ["<urn:p>", "<urn:q>"]
NUMBER = "<urn:n>"  # Its objects are numbers.
NUMBERS = [0, 1, 2, 3]
VARIABLES = ["?x", "?y", "?z", "?w"]


class AnyQueries:
    """Variables meet in any scope and with values of any type."""

    def __init__(self, chance: random.Random) -> None:
        self.chance = chance
        self.named = 0

    def odds(self, probability: float) -> bool:
        return self.chance.random() < probability

    def fresh(self) -> str:
        self.named += 1
        return f"?v{self.named}"

    def constant(self) -> Term:
        constants: list[Term] = [*NODES, *NUMBERS[1:3], "<urn:nowhere>"]
        return self.chance.choice(constants)

    def node(self, variables: list[str]) -> Term:
        return self.chance.choice(variables) if self.odds(0.8) else self.constant()

    def path(self, depth: int) -> Path:
        kind = self.chance.randrange(8) if depth else 0
        if kind < 2:
            return model.link(self.chance.choice(LINKS))
        if kind == 2:
            return model.negated(self.chance.choice(LINKS))
        if kind == 3:
            return model.inverse(self.path(depth - 1))
        if kind < 6:
            return (model.sequence if kind == 4 else model.alternative)(self.path(depth - 1), self.path(depth - 1))
        return model.repeated(self.path(depth - 1), self.chance.choice("*+?"))

    def triple(self) -> Pattern:
        verb: Path | str = self.path(3) if self.odds(0.25) else self.chance.choice([*LINKS * 3, NUMBER, NUMBER, "?w"])
        return model.triple(self.node(VARIABLES[:3]), verb, self.node(VARIABLES))

    def expression(self, variables: list[str], depth: int) -> Expression:
        if self.odds(0.2):
            return model.call("BOUND({})", model.operand(self.chance.choice(variables)))
        if depth and self.odds(0.25):
            found = model.exists(self.group(depth - 1, substituted=True))
            return model.call("(!{})", found) if self.odds(0.5) else found
        if self.odds(0.15):
            return model.call("({} = {})", model.operand(self.chance.choice(variables)), model.operand(self.constant()))
        form = self.chance.choice([one for one in model.OPERATORS if one != "BOUND({})"])
        return model.call(form, *(self.expression(variables, depth - 1) if depth and self.odds(0.4)
                                  else model.operand(self.node(variables)) for _ in range(form.count("{}"))))

    def filters(self, depth: int) -> list[Expression]:
        return [self.expression(VARIABLES, depth)] if self.odds(0.3) else []

    def values(self) -> Pattern:
        names = self.chance.sample(VARIABLES, self.chance.randint(1, 2))
        return model.values(names, [[None if self.odds(0.2) else self.constant() for _ in names]
                                    for _ in range(self.chance.randint(0, 4))])

    def elements(self, depth: int, substituted: bool) -> Pattern:
        """The definition of EXISTS leaves open what MINUS, BIND and a subquery mean inside it."""
        pattern = self.triple() if self.odds(0.7) else model.EMPTY
        for _ in range(self.chance.randint(0, 2) + (depth > 1)):
            kind = self.chance.randrange(7 if substituted else 11) if depth else 0
            if kind < 2:
                pattern = model.join(pattern, self.triple())
            elif kind < 4:
                pattern = model.optional(pattern, self.elements(depth - 1, substituted), self.filters(depth - 1))
            elif kind == 4:
                pattern = model.join(pattern, model.union(*(self.group(depth - 1, substituted) for _ in range(2))))
            elif kind == 5:
                pattern = model.join(pattern, self.group(depth - 1, substituted))
            elif kind == 6:
                pattern = model.join(pattern, self.values())
            elif kind == 7:
                pattern = model.minus(pattern, self.group(depth - 1, substituted))
            elif kind == 8:
                name = self.chance.choice([*sorted(set(VARIABLES) - pattern.variables), self.fresh()])
                pattern = model.bind(pattern, self.expression(VARIABLES, depth - 1), name)
            else:
                pattern = model.join(pattern, model.group(self.select(self.group(depth - 1, False), True)[0], []))
        return pattern

    def group(self, depth: int, substituted: bool) -> Pattern:
        return model.group(self.elements(depth, substituted), self.filters(depth))

    def aggregate(self, variables: list[str]) -> model.Aggregate:
        function = self.chance.choice(["COUNT", "COUNT", "SUM", "AVG", "MIN", "MAX"])
        counts_all = function == "COUNT" and self.odds(0.5)
        return model.Aggregate(function, self.odds(0.3), "*" if counts_all else self.chance.choice(variables))

    def select(self, where: Pattern, is_inner: bool) -> tuple[Pattern, list[str]]:
        """With its columns."""
        variables = sorted(where.variables) or VARIABLES
        grouped = self.odds(0.3)
        names = self.chance.sample(variables, self.chance.randint(not grouped, min(len(variables), 3 - grouped)))
        spare = sorted(set(VARIABLES) - set(variables)) if is_inner else []
        aggregates = {self.chance.choice([*spare, self.fresh()]): self.aggregate(variables)
                      for _ in range(self.chance.randint(1, 2) * grouped)}
        return model.select(where, names, self.odds(0.3), aggregates), [*names, *aggregates]

    def query(self) -> tuple[Pattern, list[str]]:
        return self.select(self.group(2, False), False)


class RdflibQueries(AnyQueries):
    """Keeps away from where rdflib 6.1 departs from the specification:

    - It passes outer values into a nested group, where a filter, OPTIONAL or MINUS then sees them. So here a nested
      group is one triple.
    - A join of several groups drops duplicates. So VALUES comes first, and a UNION is joined only with triples.
    - `*` gives a pair twice on a cycle. So a query with a path is DISTINCT.
    - `<` orders values of different types, and SUM skips what is unbound and raises on what is no number. So `<`, `+`
      and aggregates get only numbers.
    - GROUP BY gives one empty solution where there is no group. The test drops that.
    """

    def __init__(self, chance: random.Random) -> None:
        super().__init__(chance)
        self.has_path = False

    def linked(self, known: list[str]) -> Pattern:
        """A triple between nodes, with one of these variables."""
        has_path = self.odds(0.2)
        self.has_path |= has_path
        ends = [self.chance.choice(known), self.chance.choice([*known, self.fresh(), self.fresh(), *NODES[:2]])]
        self.chance.shuffle(ends)
        return model.triple(ends[0], self.path(2) if has_path else self.chance.choice(LINKS), ends[1])

    def condition(self, nodes: list[str], number: Expression) -> Expression:
        node = model.operand(self.chance.choice(nodes))
        return self.chance.choice([
            model.call("({} != {})", node, model.operand(self.chance.choice([*nodes, *NODES]))),
            model.call("({} = {})", node, model.operand(self.chance.choice(NODES))),
            model.call("({} < {})", number, model.operand(self.chance.choice(NUMBERS))),
            model.call("(!{})", model.call("BOUND({})", node)),
        ])

    def query(self) -> tuple[Pattern, list[str]]:
        self.has_path = False
        pattern = model.EMPTY
        if self.odds(0.2):
            pattern = model.values(["?x"], [[node] for node in self.chance.sample(NODES, 3)])
        pattern = model.join(model.join(pattern, model.triple("?x", self.chance.choice(LINKS), "?y")),
                             model.triple(self.chance.choice(["?x", "?y"]), NUMBER, "?n"))
        known, number, filters = ["?x", "?y"], model.operand("?n"), []
        if self.odds(0.3):
            pattern = model.join(pattern, model.union(*(model.group(self.linked(known), []) for _ in range(2))))
        for _ in range(self.chance.randint(0, 3)):
            kind = self.chance.randrange(6)
            if kind < 2:
                conditions = [self.condition(known, number)] * self.odds(0.3)
                pattern = model.optional(pattern, self.linked(known), conditions)
            elif kind == 2:
                pattern = model.minus(pattern, model.group(self.linked(known), []))
            elif kind == 3:
                pattern = model.bind(pattern, model.call("({} + {})", number, model.operand(1)), self.fresh())
            elif kind == 4:
                found = model.exists(model.group(self.linked(known), []))
                filters.append(model.Expression("NOT " + found.text, model.call("(!{})", found).value)
                               if self.odds(0.5) else found)
            else:
                filters.append(self.condition(sorted(pattern.variables - {"?n"}), number))
        where, variables = model.group(pattern, filters), sorted(pattern.variables)
        if self.has_path or self.odds(0.6):
            names = self.chance.sample(variables, self.chance.randint(1, 3))
            return model.select(where, names, self.has_path or self.odds(0.3), {}), names
        keys = self.chance.sample(known, self.chance.randint(0, 2))
        return model.select(where, keys, False, {"?total": self.aggregate(["?n"])}), [*keys, "?total"]
