"""The failures that a user can act on. Entry points map them to exit statuses and gRPC codes."""

import difflib
from collections.abc import Iterable

from gearwarden.redaction import redacted


class GearwardenError(Exception):
    """A failure whose message is written for the user."""

    def __init__(self, message: str) -> None:
        super().__init__(redacted(message))


class InputError(GearwardenError):
    """Bad input. `place` is a file and line, a field, or both."""

    def __init__(self, place: str, cause: str) -> None:
        super().__init__(f"{place}: {cause}" if place else cause)
        self.place = place
        self.cause = cause


class NotFoundError(InputError):
    """A model, axis or alert that does not exist."""


class ConflictError(InputError):
    """A request that contradicts what is stored."""


class ExpiredError(InputError):
    """A request for what is no longer kept."""


class RefusedError(GearwardenError):
    """A request that was turned away before it was looked at."""


class UnauthenticatedError(RefusedError):
    """No token, or one that is not known."""


class ForbiddenError(RefusedError):
    """A caller who may not do this."""


class LimitError(RefusedError):
    """Too many requests or streams. The same request may succeed later."""


class TooLargeError(RefusedError):
    """A message over the size limit."""


class UnavailableError(GearwardenError):
    """A service that cannot be reached or started."""


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A hint to append to a message, or nothing when no known word is close."""
    close = difflib.get_close_matches(word[:100], list(known), n=3, cutoff=0.6)
    return f"; did you mean {' or '.join(close)}?" if close else ""
