"""Seeded inputs for each workload, written in every engine's format, with the right answer."""

import heapq
import itertools
import math
import random
import re
import subprocess
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

EX = "http://example.org/"
PREFIXES = {
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "owl": "http://www.w3.org/2002/07/owl#",
}
Edge = tuple[str, str]
Triple = tuple[str, str, str]
Row = tuple[str, tuple[int, ...]]


def iri(name: str) -> str:
    prefix, _, local = name.rpartition(":")
    return f"<{PREFIXES.get(prefix, EX)}{local}>"


def triple_line(triple: Triple) -> str:
    return " ".join(map(iri, triple)) + " .\n"


def write_table(out: Path, name: str, rows: Sequence[tuple[str, ...]]) -> None:
    """One relation for Souffle, gringo and CLIPS."""
    quoted = [[f'"{cell}"' for cell in row] for row in rows]
    (out / f"{name}.facts").write_text("".join("\t".join(row) + "\n" for row in rows))
    (out / "data.lp").write_text("".join(f"{name}({','.join(row)}).\n" for row in quoted))
    (out / "data.clp").write_text("".join(f"({name} {' '.join(row)})\n" for row in quoted))


def write_triples(out: Path, triples: list[Triple]) -> None:
    (out / "data.nt").write_text("".join(map(triple_line, triples)))
    write_table(out, "given", triples)


def closure_size(edges: list[Edge]) -> int:
    successors: dict[str, list[str]] = defaultdict(list)
    for a, b in edges:
        successors[a].append(b)
    total = 0
    for start in list(successors):
        seen: set[str] = set()
        todo = [start]
        while todo:
            fresh = [b for b in successors.get(todo.pop(), ()) if b not in seen]
            seen.update(fresh)
            todo += fresh
        total += len(seen)
    return total


def random_graph(scale: float) -> list[Edge]:
    """Five edges a node, nearly all in one cycle. The closure grows in step with scale."""
    rng, nodes = random.Random(1), int(2000 * scale**0.5)
    edges: set[Edge] = set()
    while len(edges) < 5 * nodes:
        edges.add((f"n{rng.randrange(nodes)}", f"n{rng.randrange(nodes)}"))
    return sorted(edges)


def package_graph(scale: float) -> list[Edge]:
    """Real data: what every Debian package depends on. A scale below 1 takes a sample of the edges."""
    listing = subprocess.run(["apt-cache", "dumpavail"], capture_output=True, text=True, check=True).stdout
    edges: set[Edge] = set()
    package = ""
    for field, value in re.findall(r"^(Package|Depends|Pre-Depends): (.*)$", listing, re.M):
        if field == "Package":
            package = value
        else:
            edges.update((package, re.split(r"[ :|]", item.strip())[0]) for item in value.split(","))
    if len(edges) < 100_000:
        raise SystemExit("the package list is short: run apt-get update")
    return sorted(random.Random(6).sample(sorted(edges), int(len(edges) * min(scale, 1))))


def write_graph(out: Path, edges: list[Edge]) -> int:
    (out / "data.nt").write_text("".join(triple_line((a, "depends", b)) for a, b in edges))
    write_table(out, "depends", edges)
    return closure_size(edges)


def write_graph_churn(out: Path, edges: list[Edge]) -> int:
    """1,500 commits: 1,000 edges go, one a commit, and every second one comes back. A small graph gets fewer."""
    write_graph(out, edges)
    removed = random.Random(2).sample(edges, min(1000, len(edges) // 2))
    with open(out / "data.changes", "w") as changes:
        for number, (a, b) in enumerate(removed):
            changes.write(f"- {triple_line((a, 'depends', b))}commit\n")
            if number % 2:
                a, b = removed[number - 1]
                changes.write(f"+ {triple_line((a, 'depends', b))}commit\n")
    return closure_size(sorted(set(edges) - set(removed[1::2])))


def company_triples(scale: float) -> list[Triple]:
    """Staff, teams and projects under a small ontology: about a million triples at scale 1."""
    rng = random.Random(3)
    triples: set[Triple] = set()
    for role in range(1, 40):
        triples.add((f"Role{role}", "rdfs:subClassOf", f"Role{(role - 1) // 3}"))
    triples |= {
        ("Role0", "rdfs:subClassOf", "Person"), ("Person", "rdfs:subClassOf", "Agent"),
        ("Unit", "rdfs:subClassOf", "Agent"), ("leads", "rdfs:subPropertyOf", "worksIn"),
        ("worksIn", "rdfs:subPropertyOf", "memberOf"), ("memberOf", "owl:inverseOf", "hasMember"),
        ("memberOf", "rdfs:domain", "Person"), ("memberOf", "rdfs:range", "Unit"),
        ("partOf", "rdf:type", "owl:TransitiveProperty"), ("partOf", "rdfs:domain", "Unit"),
        ("assignedTo", "rdfs:range", "Project"), ("mentor", "rdfs:range", "Role1"),
        ("mentor", "rdfs:subPropertyOf", "knows"), ("knows", "rdfs:domain", "Person"),
    }
    people = int(190_000 * scale)
    units = people // 15
    for unit in range(1, units):
        triples.add((f"unit{unit}", "partOf", f"unit{(unit - 1) // 6}"))
    for number in range(people):
        person = f"person{number}"
        triples.add((person, "rdf:type", f"Role{rng.randrange(13, 40)}"))
        triples.add((person, "leads" if number % 15 == 0 else "worksIn", f"unit{rng.randrange(units)}"))
        triples.add((person, "mentor", f"person{rng.randrange(people)}"))
        for _ in range(rng.randrange(1, 4)):
            triples.add((person, "assignedTo", f"project{rng.randrange(people // 10)}"))
    return sorted(triples)


def entailed_size(triples: list[Triple]) -> int:
    """What rdfs/program.rules adds. The schema here is never the subject of instance rules."""
    schema: dict[tuple[str, str], list[str]] = defaultdict(list)
    for s, p, o in triples:
        if p.startswith(("rdfs:", "owl:")) or p == "partOf":
            schema[p, s].append(o)
    known, todo = set(triples), list(triples)
    while todo:
        s, p, o = todo.pop()
        found = [(s, "rdf:type", c) for c in schema.get(("rdfs:domain", p), ())]
        found += [(o, "rdf:type", c) for c in schema.get(("rdfs:range", p), ())]
        found += [(s, q, o) for q in schema.get(("rdfs:subPropertyOf", p), ())]
        found += [(o, q, s) for q in schema.get(("owl:inverseOf", p), ())]
        chain = "rdfs:subClassOf" if p == "rdf:type" else p
        if chain in ("rdfs:subClassOf", "rdfs:subPropertyOf", "partOf"):
            found += [(s, p, above) for above in schema.get((chain, o), ())]
        todo += [triple for triple in found if triple not in known]
        known.update(found)
    return len(known) - len(triples)


def write_company(out: Path, scale: float) -> int:
    triples = company_triples(scale)
    write_triples(out, triples)
    return entailed_size(triples)


def write_orders(out: Path, scale: float) -> int:
    """300,000 one-fact commits: orders come and go, and customers are blocked and cleared."""
    rng, customers, items = random.Random(4), int(20_000 * scale), int(5_000 * scale)
    start: list[Row] = [("approved", (customer,)) for customer in range(customers) if customer % 10]
    start += [("stocked", (item, item % 7)) for item in range(items)]
    orders: list[Row] = []
    blocked: set[int] = set()
    steps: list[tuple[str, Row]] = []
    for number in range(int(300_000 * scale)):
        roll = rng.random()
        if roll < 0.7 or not orders:
            orders.append(("order", (number, rng.randrange(customers), rng.randrange(items))))
            steps.append(("+", orders[-1]))
        elif roll < 0.9:
            at = rng.randrange(len(orders))
            orders[at], orders[-1] = orders[-1], orders[at]
            steps.append(("-", orders.pop()))
        else:
            customer = rng.randrange(customers)
            steps.append(("-" if customer in blocked else "+", ("blocked", (customer,))))
            blocked ^= {customer}

    def fact(row: Row) -> str:
        return f"{row[0]}({', '.join(map(str, row[1]))})."

    def clips(row: Row) -> str:
        return " ".join([row[0], *map(str, row[1])])

    (out / "start.facts").write_text("".join(fact(row) + "\n" for row in start))
    (out / "data.changes").write_text("".join(f"{sign} {fact(row)}\ncommit\n" for sign, row in steps))
    lines = [f"+ {clips(row)}" for row in start] + [f"{sign} {clips(row)}" for sign, row in steps]
    (out / "clips.changes").write_text("\n".join(lines) + "\n")
    return 2 * sum(1 for _, (_, customer, _) in orders if customer % 10 and customer not in blocked)


def write_linear(out: Path, facts: list[str], clauses: list[str]) -> None:
    """The same input for Retex and for SWI-Prolog."""
    (out / "start.facts").write_text("".join(f"{fact}.\n" for fact in facts))
    (out / "data.pl").write_text("".join(f"{clause}.\n" for clause in clauses))


def distance_sum(successors: dict[int, list[tuple[int, int]]], source: int) -> int:
    distances: dict[int, int] = {}
    heap = [(0, source)]
    while heap:
        distance, a = heapq.heappop(heap)
        if a not in distances:
            distances[a] = distance
            for b, weight in successors[a]:
                heapq.heappush(heap, (distance + weight, b))
    return sum(distances.values())


def write_distances(out: Path, scale: float) -> int:
    """The sum of the shortest distances from 100 sources. A ring lets each reach every node."""
    rng, nodes = random.Random(5), max(100, int(4000 * scale))
    weights = {(a, rng.randrange(nodes)): rng.randrange(1, 20) for a in range(nodes) for _ in range(4)}
    weights |= {(a, (a + 1) % nodes): rng.randrange(1, 20) for a in range(nodes)}
    sources = rng.sample(range(nodes), 100)
    write_linear(out,
                 [f"!edge(@{a}, @{b}, {weight})" for (a, b), weight in weights.items()]
                 + [f"offer(@{node}, {number}, 0)" for number, node in enumerate(sources)],
                 [f"edge({a}, {b}, {weight})" for (a, b), weight in weights.items()]
                 + [f"source({node}, {number})" for number, node in enumerate(sources)])
    successors: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for (a, b), weight in weights.items():
        successors[a].append((b, weight))
    return sum(distance_sum(successors, source) for source in sources)


def placements(size: int, queens: tuple[int, ...] = ()) -> int:
    if len(queens) == size:
        return 1
    attacked = {other + sign * rows for rows, other in enumerate(queens, 1) for sign in (-1, 0, 1)}
    return sum(placements(size, (column, *queens)) for column in range(size) if column not in attacked)


def write_queens(out: Path, scale: float) -> int:
    """Eleven queens at scale 1. One more is about five times the work."""
    size = 11 + round(math.log(scale, 5))
    squares = [(a, size - 1 - a // size, a % size) for a in range(size * size)]
    below = [(a, b) for a, b in itertools.product(range(size * size), repeat=2) if b // size == a // size + 1]
    write_linear(out,
                 [f"!square(@{a}, {rows}, {column})" for a, rows, column in squares]
                 + [f"!below(@{a}, @{b})" for a, b in below] + [f"place(@{a}, [])" for a in range(size)],
                 [f"square({a}, {rows}, {column})" for a, rows, column in squares]
                 + [f"below({a}, {b})" for a, b in below] + [f"first({a})" for a in range(size)])
    return placements(size)


def write_counter(out: Path, scale: float) -> int:
    limit = int(10_000_000 * scale)
    write_linear(out, [f"!limit(@0, {limit})"], [f"limit({limit})"])
    return limit


def skewed(rng: random.Random, count: int) -> int:
    """Below `count`. Each number is about as likely as the inverse of its size, so the first are hubs."""
    return int(math.pow(count + 1, rng.random())) - 1


def write_triangles(out: Path, scale: float) -> int:
    rng, nodes = random.Random(11), int(100_000 * scale)
    ends = ((skewed(rng, nodes), rng.randrange(nodes)) for _ in range(5 * nodes))
    edges = sorted({(a, b) if rng.random() < 0.5 else (b, a) for a, b in ends})
    after: dict[int, set[int]] = defaultdict(set)
    before: dict[int, set[int]] = defaultdict(set)
    for a, b in edges:
        after[a].add(b)
        before[b].add(a)
    write_triples(out, [(f"n{a}", "link", f"n{b}") for a, b in edges])
    return sum(not after[b].isdisjoint(before[a]) for a, b in edges)


def write_sales(out: Path, scale: float) -> int:
    rng, lines = random.Random(12), int(300_000 * scale)
    triples: list[Triple] = []

    def link(kind: str, count: int, predicate: str, other: str, others: int) -> list[int]:
        targets = [skewed(rng, others) for _ in range(count)]
        triples.extend((f"{kind}{at}", predicate, f"{other}{target}") for at, target in enumerate(targets))
        return targets

    order, by = link("l", lines, "of", "o", lines // 3), link("o", lines // 3, "by", "c", lines // 10)
    city, land = link("c", lines // 10, "in", "t", 500), link("t", 500, "within", "n", 25)
    supplier, seat = link("l", lines, "from", "s", lines // 30), link("s", lines // 30, "at", "n", 25)
    write_triples(out, triples)
    return sum(land[city[by[order[line]]]] == seat[supplier[line]] for line in range(lines))


def write_debts(out: Path, scale: float) -> int:
    rng, customers = random.Random(13), int(100_000 * scale)
    triples: list[Triple] = [(f"c{number}", "in", f"t{number % 500}") for number in range(customers)]
    owed = [0] * customers
    for order in range(5 * customers):
        customer = skewed(rng, customers) if order % 2 else rng.randrange(customers)
        triples.append((f"o{order}", "by", f"c{customer}"))
        if rng.random() < 0.6:
            triples.append((f"o{order}", "paid", rng.choice(("cash", "card"))))
        else:
            owed[customer] += 1
    write_triples(out, triples)
    return sum(owed) + sum(count == 0 or count > 3 for count in owed)


@dataclass(frozen=True)
class Workload:
    programs: str  # The folder with its program for each engine.
    write: Callable[[Path, float], int]  # Writes the inputs at a scale, and gives the right answer.


WORKLOADS = {
    "closure": Workload("closure", lambda out, scale: write_graph(out, random_graph(scale))),
    "packages": Workload("closure", lambda out, scale: write_graph(out, package_graph(scale))),
    "rdfs": Workload("rdfs", write_company),
    "triangles": Workload("triangles", write_triangles),
    "sales": Workload("sales", write_sales),
    "debts": Workload("debts", write_debts),
    "closure-churn": Workload("closure", lambda out, scale: write_graph_churn(out, random_graph(scale))),
    "packages-churn": Workload("closure", lambda out, scale: write_graph_churn(out, package_graph(scale))),
    "orders": Workload("orders", write_orders),
    "distances": Workload("distances", write_distances),
    "queens": Workload("queens", write_queens),
    "counter": Workload("counter", write_counter),
}
