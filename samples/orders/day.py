"""Plays the day of day.changes against the daemon. The arguments are the command that starts it: see `serve`."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

from partners import Book, Charge
from retex import Client, Fact, Worker
from shop_pb2 import Order


def play(client: Client, worker: Worker, book: Book) -> None:
    @contextmanager
    def step(story: str) -> Iterator[None]:
        print(story)
        yield
        print("  now:", " ".join(sorted(map(str, client.query("fulfilled(?id, ?courier)")))))

    first, second = Order(id=1, item="tea", count=3), Order(id=2, item="tea", count=3)
    with step("Order 1 goes through."):
        client.push(first)
    with step("There is too little tea for order 2. It waits, and nobody is charged."):
        client.push(second)
    with step("Order 1 is cancelled, and order 2 takes the tea."):
        client.withdraw(first)
    with step("The bike is full, so order 3 goes by van."):
        book.full_couriers.add("bike")
        client.push(Order(id=3, item="tea", count=1))
    with step("The van takes its word back. No courier is left for order 3."):
        worker.revoke(Fact("book", 3, "van")).result()
    with step("Order 2 is delivered, which makes it final. Clearing it from the order book undoes nothing."):
        client.settle(Fact("fulfilled", 2, "bike"))
        client.withdraw(second)


@contextmanager
def running(command: list[str]) -> Iterator[str]:
    """Gives the daemon's address. Its log is shown only if it does not start."""
    with tempfile.TemporaryFile("w+") as log:
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=log, text=True) as daemon:
            try:
                ready = next((line for line in daemon.stdout or () if line.startswith("listening on ")), None)
                if ready is None:
                    log.seek(0)
                    sys.exit(f"retexd did not start:\n{log.read()}")
                yield ready.split()[-1]
            finally:
                daemon.terminate()


def main() -> None:
    book = Book()
    with running(sys.argv[1:]) as address, Client(address) as client:
        print(f"retexd is listening on {address}", file=sys.stderr)
        with Worker(client, {"charge": Charge(), "book": book}) as worker:
            worker.wait_until_connected()
            play(client, worker, book)


if __name__ == "__main__":
    main()
