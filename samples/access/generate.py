#!/usr/bin/env python3
"""Prints a large organisation as fact lines for access.rules. The same arguments give the same facts."""

import argparse
import random
from collections.abc import Iterator


def organisation(users: int, groups: int, seed: int) -> Iterator[str]:
    """Each group but the first lies within up to two older ones. One in a hundred also holds its parent."""
    chance = random.Random(seed)
    for group in range(1, groups):
        for parent in sorted({chance.randrange(group), chance.randrange(group)}):
            yield f'within("g{group}", "g{parent}").'
        if chance.random() < 0.01:
            yield f'within("g{parent}", "g{group}").'
    for group in range(groups):
        yield f'grant("g{group}", "{chance.choice(["read", "write"])}", "r{chance.randrange(groups)}").'
    for user in range(users):
        for group in sorted({chance.randrange(groups) for _ in range(3)}):
            yield f'member("u{user}", "g{group}").'


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--users", type=int, default=100_000)
    parser.add_argument("--groups", type=int, default=20_000)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    if arguments.groups < 1:
        parser.error("--groups must be at least 1")
    for line in organisation(arguments.users, arguments.groups, arguments.seed):
        print(line)


if __name__ == "__main__":
    main()
