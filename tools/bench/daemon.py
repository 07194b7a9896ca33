"""Measures a durable daemon on loopback, checks every answer, and prints each figure beside its yardstick."""

import argparse
import json
import os
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass
from pathlib import Path

from servers import Daemon, Failed, Programs

HERE = Path(__file__).resolve().parent
RULES = HERE / "daemon"
SMALLEST_SCALE, LARGEST_SCALE = 0.005, 25
CLIENTS = 16
CALL_MS = 50
FSYNCS = 500
LIVE_SESSIONS = 100  # As in the load client.


@dataclass(frozen=True)
class Row:
    name: str
    value: float
    unit: str
    ratio: float | None = None  # To the yardstick, which is the nearest row above it that has none.
    at_most: float | None = None
    at_least: float | None = None
    median_ms: float | None = None
    p99_ms: float | None = None

    def __str__(self) -> str:
        value = f"{self.value:9.0f}" if self.value >= 1000 else f"{self.value:9.3f}"
        text = f"{self.name:46}{value} {self.unit:4}"
        if self.median_ms is not None:
            text += f"  median {self.median_ms:.2f} ms, 99th percentile {self.p99_ms:.2f} ms"
        if self.ratio is not None:
            text += f"  ratio {self.ratio:.3f}"
            if self.at_most is not None:
                text += f", target at most {self.at_most:g}: {'met' if self.ratio <= self.at_most else 'MISSED'}"
            if self.at_least is not None:
                text += f", target at least {self.at_least:g}: {'met' if self.ratio >= self.at_least else 'MISSED'}"
        return text.rstrip()


@dataclass(frozen=True)
class Setting:
    programs: Programs
    folder: Path
    scale: float
    batch: int

    def scaled(self, count: int) -> int:
        return round(count * self.scale)


def expect(what: str, found: object, right: object) -> None:
    if found != right:
        raise Failed(f"wrong {what}: {str(found)[:200]}, not {str(right)[:200]}")


class Orders:
    """The rows that the load client computes too, and what `orders.rules` concludes from them."""

    def __init__(self, count: int) -> None:
        rows = [(number, f"item{number * 7919 % 1000}", number * 31 % 100) for number in range(count)]
        self.lines = [f'order({number}, "{item}", {amount}).' for number, item, amount in rows]
        self.large = [f'large({number}, "{item}").' for number, item, amount in rows if amount > 89]

    def check(self, daemon: Daemon) -> None:
        expect("durability", daemon.status("durable"), "yes")
        for goal, right in (("order(?id, ?item, ?count)", self.lines), ("large(?id, ?item)", self.large)):
            expect(f"answers of {goal}", sorted(daemon.retex("query", goal)[1].splitlines()), sorted(right))


def bulk(setting: Setting) -> Iterator[Row]:
    rules, facts = RULES / "orders.rules", setting.folder / "orders.facts"
    orders = Orders(setting.scaled(1_000_000))
    with facts.open("w") as file:
        file.writelines(line + "\n" for line in orders.lines)
        file.flush()
        os.fsync(file.fileno())  # Or the daemon's first fsync may wait for it.
    local, output = setting.programs.run("bin/retex", "run", rules, facts, "--output=count")
    expect("count", int(output), len(orders.large))
    yield Row(f"retex run, {len(orders.lines)} facts", local, "s")

    with Daemon(setting.programs, setting.folder / "rows", rules) as daemon:
        seconds = daemon.load("rows", len(orders.lines), setting.batch)["seconds"]
        orders.check(daemon)
    yield Row(f"typed rows, {setting.batch} a commit", seconds, "s", seconds / local, at_most=2)

    with Daemon(setting.programs, setting.folder / "file", rules) as daemon:
        seconds, output = daemon.retex("push", facts, f"--batch={setting.batch}")
        expect("commits", output.splitlines(),
               [f"commit {number + 1}" for number, _ in enumerate(orders.lines[::setting.batch])])
        first_load = daemon.start_seconds + seconds
    yield Row(f"retex push --batch={setting.batch}", seconds, "s", seconds / local, at_most=2)

    yield Row("first load: start and push", first_load, "s")
    for signal_name in ("SIGKILL", "SIGTERM"):
        with Daemon(setting.programs, setting.folder / "file") as daemon:
            seconds = daemon.start_seconds
            orders.check(daemon)
            daemon.stop()
        yield Row(f"restart after {signal_name}", seconds, "s", seconds / first_load, at_most=1)


def fsync_row(folder: Path) -> Row:
    """Rewrites a page of a file that does not grow, as a database's log in steady use does."""
    page, latencies = os.urandom(4096), []
    with (folder / "pages").open("wb", buffering=0) as file:
        file.write(page * FSYNCS)
        os.fsync(file.fileno())
        file.seek(0)
        for _ in range(FSYNCS):
            start = time.perf_counter()
            file.write(page)
            os.fsync(file.fileno())
            latencies.append(time.perf_counter() - start)
    latencies.sort()
    return Row("write 4 KiB and fsync, 1 thread", FSYNCS / sum(latencies), "/s",
               median_ms=1000 * latencies[FSYNCS // 2], p99_ms=1000 * latencies[FSYNCS * 99 // 100])


def commits(setting: Setting) -> Iterator[Row]:
    yield fsync_row(setting.folder)
    each = setting.scaled(5000)
    with Daemon(setting.programs, setting.folder, RULES / "orders.rules") as daemon:
        empty = daemon.load("health", CLIENTS, each)
        yield Row(f"health checks, {CLIENTS} clients", empty["rate"], "/s",
                  median_ms=1000 * empty["median"], p99_ms=1000 * empty["p99"])
        durable = daemon.load("commits", CLIENTS, each)
    with Daemon(setting.programs, setting.folder) as daemon:
        Orders(CLIENTS * each).check(daemon)
    yield Row(f"one-fact commits, {CLIENTS} clients", durable["rate"], "/s", durable["rate"] / empty["rate"],
              at_least=0.5, median_ms=1000 * durable["median"], p99_ms=1000 * durable["p99"])


def slow_calls(setting: Setting) -> Iterator[Row]:
    trips = setting.scaled(1000)
    serial = trips * CALL_MS / 1000
    yield Row(f"{trips} calls of {CALL_MS} ms in a row, computed", serial, "s")
    with Daemon(setting.programs, setting.folder, RULES / "bookings.rules") as daemon:
        seconds = daemon.load("bookings", trips, CALL_MS)["seconds"]
        expect("holding instances", daemon.status("holding instances"), str(trips))
    yield Row(f"{trips} async instances", seconds, "s", seconds / serial, at_most=0.1)


def memory(setting: Setting) -> Iterator[Row]:
    steps = setting.scaled(1_000_000)
    with Daemon(setting.programs, setting.folder, RULES / "sessions.rules") as daemon:
        first = daemon.load("churn", 0, steps // 10)
        early = daemon.resident_mib()
        yield Row(f"memory, {steps // 10} commits and {first['reloads']:.0f} reloads", early, "MiB")
        rest = daemon.load("churn", steps // 10, steps)
        late = daemon.resident_mib()
        expect("sessions", sorted(daemon.retex("query", "seated(?name)")[1].splitlines()),
               [f'seated("session {step:012} of the benchmark").' for step in range(steps - LIVE_SESSIONS, steps)])
    reloads = first["reloads"] + rest["reloads"]
    yield Row(f"memory, {steps} commits and {reloads:.0f} reloads", late, "MiB", late / early, at_most=1.1)
    yield Row("those commits, over one stream", (steps + reloads) / (first["seconds"] + rest["seconds"]), "/s")


def past(setting: Setting) -> Iterator[Row]:
    commits = setting.scaled(1_000_000)
    with Daemon(setting.programs, setting.folder, RULES / "accounts.rules") as daemon:
        run = daemon.load("past", commits, 2000)
        sizes = {file.name: file.stat().st_size / 2**20 for file in (setting.folder / "data").iterdir()}
    yield Row(f"{commits} commits over one stream", commits / run["commit_seconds"], "/s")
    yield Row("wait for the index of the last one", run["index_lag"], "s")
    yield Row("database", sizes["retex.db"], "MiB")
    yield Row("index", sizes["history-index.db"], "MiB")
    for key, name in (("now", "one account now"), ("past", "at a random commit"),
                      ("busy", "the account of every other commit, then")):
        yield Row(f"{name}, mean", 1000 * run[key], "ms", None if key == "now" else run[key] / run["now"], at_most=10,
                  median_ms=1000 * run[f"{key}_median"], p99_ms=1000 * run[f"{key}_p99"])


def watches(setting: Setting) -> Iterator[Row]:
    commits = setting.scaled(50_000)
    costs: list[float] = []
    for count in (10, setting.scaled(10_000)):
        with Daemon(setting.programs, setting.folder / str(len(costs)), RULES / "accounts.rules") as daemon:
            run = daemon.load("watches", count, commits)
        costs.append(run["seconds"] / commits)
        yield Row(f"a commit beside {count} watches", 1e6 * costs[-1], "µs",
                  costs[1] / costs[0] if costs[1:] else None, at_most=2)
    yield Row("opening those watches", run["open_seconds"], "s")


PARTS: dict[str, Callable[[Setting], Iterator[Row]]] = {
    "bulk": bulk,
    "commits": commits,
    "async": slow_calls,
    "memory": memory,
    "past": past,
    "watches": watches,
}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="tools/bench/run daemon", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(PARTS)}; default: all")
    parser.add_argument("--build", type=Path, default=HERE.parents[1] / "build", help="the folder with the programs")
    parser.add_argument("--folder", type=Path, help="on the disk to measure; default: the build folder")
    parser.add_argument("--scale", type=float, default=1, help="of the work; the targets are for 1, the default")
    parser.add_argument("--batch", type=int, default=10_000, help="facts in a bulk commit; default: 10000")
    parser.add_argument("--limit", type=float, default=900, help="seconds for one run; default: 900")
    parser.add_argument("--json", action="store_true", help="one JSON object a row")
    args = parser.parse_args()
    for name in args.parts:
        if name not in PARTS:
            parser.error(f"unknown part '{name}'; choose from {', '.join(PARTS)}")
    if not SMALLEST_SCALE <= args.scale <= LARGEST_SCALE:
        parser.error(f"--scale must be from {SMALLEST_SCALE} to {LARGEST_SCALE}")
    if args.batch < 1 or args.limit <= 0:
        parser.error("--batch and --limit must be positive")
    return args


def main() -> int:
    """1 for a wrong answer or a failure. A missed target is only printed."""
    args = parse_arguments()
    programs = Programs(args.build.resolve(), args.limit)
    status = 0
    for name in args.parts or PARTS:
        try:
            with tempfile.TemporaryDirectory(prefix="retex-bench-", dir=args.folder or args.build) as folder:
                for row in PARTS[name](Setting(programs, Path(folder), args.scale, args.batch)):
                    print(json.dumps({"part": name} | asdict(row)) if args.json else f"{name:8}{row}", flush=True)
        except (Failed, OSError) as cause:
            print(f"{name}: FAILED: {cause}", file=sys.stderr)
            status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())
