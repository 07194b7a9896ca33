"""A client of the crash test: it commits random changes, and knows which facts the daemon owes it."""

import random
from dataclasses import dataclass

from ledger import can_be_sold
from retex import Change, Client, Commit, Fact, push, settle, withdraw

_IDS_PER_WRITER = 1_000_000
_OPEN_IDS = 6
PUSHED_GOALS = ("progress(?writer, ?half, ?commit)", "order(?id)", "parcel(?id)")


@dataclass(frozen=True)
class Plan:
    id: str
    changes: list[Change]
    facts: frozenset[Fact]  # All that the writer has pushed, once this is committed.
    settles: int | None


class Writer:
    """No two writers touch the same fact. Each commit begins and ends by moving a `progress` fact."""

    def __init__(self, number: int, seed: int) -> None:
        self._number = number
        self._chance = random.Random(f"{seed} {number}")
        self._orders = [number * _IDS_PER_WRITER + offset for offset in range(_OPEN_IDS)]
        self._parcels = [(number + 1) * _IDS_PER_WRITER - 1 - offset for offset in range(_OPEN_IDS)]
        self.commits = 0
        self.last_number = 0
        self.facts: frozenset[Fact] = frozenset()
        self.settled: set[int] = set()
        self.in_doubt: Plan | None = None

    def owns(self, fact: Fact) -> bool:
        first = fact.arguments[0]
        assert isinstance(first, int)
        return self._number == (first if fact.relation == "progress" else first // _IDS_PER_WRITER)

    def commit_next(self, client: Client) -> None:
        """If the daemon goes away, this raises and leaves the commit `in_doubt`."""
        self.in_doubt = self._plan(client)
        self.send(client)

    def send(self, client: Client) -> Commit:
        plan = self.in_doubt
        assert plan is not None
        commit = client.commit(*plan.changes, id=plan.id)
        warnings = [warning for warning in commit.warnings if "its worker has gone" not in warning.message]
        # A crash may have rolled the instance back for a while, and then there is nothing to settle.
        assert len(warnings) <= (plan.settles is not None), warnings
        self.in_doubt = None
        self.commits += 1
        self.last_number = commit.number
        self.facts = plan.facts
        if plan.settles is not None and not warnings:
            self.settled.add(plan.settles)
            self._orders[self._orders.index(plan.settles)] = max(self._orders) + 1
        return commit

    def expected_heads(self) -> set[Fact]:
        orders = {order for order in self._orders if Fact("order", order) in self.facts and can_be_sold(order)}
        sales = {Fact(head, order) for order in orders | self.settled for head in ("sold", "thanked")}
        return sales | {Fact("shipped", parcel) for parcel in self._parcels if Fact("parcel", parcel) in self.facts}

    def _plan(self, client: Client) -> Plan:
        facts = set(self.facts)

        def toggle(fact: Fact) -> Change:
            facts.symmetric_difference_update({fact})
            return push(fact) if fact in facts else withdraw(fact)

        def move_progress(half: int) -> list[Change]:
            return [toggle(Fact("progress", self._number, half, commit))
                    for commit in (self.commits, self.commits + 1) if commit > 0]

        candidates = [Fact("order", order) for order in self._orders] + [Fact("parcel", each) for each in self._parcels]
        changes = [toggle(fact) for fact in self._chance.sample(candidates, self._chance.randint(1, 3))]
        changes += [toggle(Fact("order", order)) for order in self.settled if Fact("order", order) in facts]
        order = self._chance.choice(self._orders)
        settles = self._chance.random() < 0.2 and Fact("order", order) in facts and client.query(f"sold({order})")
        if settles:
            changes.append(settle(Fact("sold", order)))
        return Plan(f"{self._number}-{self.commits}", move_progress(1) + changes + move_progress(2), frozenset(facts),
                    order if settles else None)
