"""Names a commit of the daemon's history."""

from datetime import UTC, datetime, timedelta

from .v1 import retex_pb2 as pb

# A commit's number, or a time that stands for the last commit up to it. One without a zone is local.
Instant = int | datetime


def encode_instant(instant: Instant | None) -> pb.Instant | None:
    if isinstance(instant, datetime):
        since_epoch = instant.astimezone(UTC) - datetime.fromtimestamp(0, UTC)
        return pb.Instant(unix_millis=since_epoch // timedelta(milliseconds=1))
    return None if instant is None else pb.Instant(commit=instant)
