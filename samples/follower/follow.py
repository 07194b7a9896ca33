"""Keeps a table of SQLite in step with a query of retexd, and goes on from where it was after any stop.

Usage: follow.py ADDRESS DATABASE
"""

import sqlite3
import sys

from retex import Client, Fact, Iri, NotKept, Update

GROUNDED = "SELECT ?van ?driver { ?van a :Van ; :faulty :yes OPTIONAL { ?van :driver ?driver } }"
TABLES = "CREATE TABLE IF NOT EXISTS grounded(van, driver); CREATE TABLE IF NOT EXISTS position(last_commit);"


def row_of(answer: Fact) -> tuple[str | None, ...]:
    """An unbound variable becomes NULL."""
    return tuple(value.text if isinstance(value, Iri) else value if isinstance(value, str) else None
                 for value in answer.arguments)


def store(database: sqlite3.Connection, update: Update) -> None:
    """The rows and the position change together, so no update is lost or applied twice."""
    with database:
        if update.reset:
            database.execute("DELETE FROM grounded")
        database.executemany("DELETE FROM grounded WHERE van IS ? AND driver IS ?", map(row_of, update.removed))
        database.executemany("INSERT INTO grounded VALUES (?, ?)", map(row_of, update.added))
        database.execute("REPLACE INTO position(rowid, last_commit) VALUES (1, ?)", (update.commit,))
    print(f"commit {update.commit}: {len(update.added)} grounded, {len(update.removed)} back on the road", flush=True)


def follow(client: Client, database: sqlite3.Connection, since: int | None) -> None:
    for update in client.watch(GROUNDED, since=since):
        store(database, update)


def main(address: str, path: str) -> None:
    database = sqlite3.connect(path)
    database.executescript(TABLES)
    since = database.execute("SELECT max(last_commit) FROM position").fetchone()[0]
    with Client(address) as client:
        try:
            follow(client, database, since)
        except NotKept as error:
            print(f"starting afresh, since {error}", flush=True)
            follow(client, database, None)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(sys.argv[1], sys.argv[2])
