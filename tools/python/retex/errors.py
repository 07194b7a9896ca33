"""Why a request was not carried out."""

from .results import Commit


class RetexError(Exception):
    pass


class CommitRefused(RetexError):
    """The engine refused the commit, which used up its number and changed nothing."""

    def __init__(self, commit: Commit) -> None:
        super().__init__("\n".join(map(str, commit.errors)))
        self.commit = commit


class InvalidRequest(RetexError):
    """A malformed request or a bad goal."""


class NotLast(RetexError):
    """`after` is not the last commit."""


class NotKept(RetexError):
    """The history does not have the commit: it is gone, or yet to come."""


class IdReused(RetexError):
    """The commit's id was used for other changes."""


class Exhausted(RetexError):
    """A limit was passed, or the disk is full."""


class Denied(RetexError):
    """There is no valid token, or it is read-only."""


class Unavailable(RetexError):
    """The daemon cannot be reached. A commit may have been accepted: send it again with the same id to find out."""
