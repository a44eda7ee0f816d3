"""The last defence against a secret in a message: a library's error may quote anything."""

import re
from collections.abc import Iterable

MASK = "***"
# A shorter one would blank ordinary words, and the blanks would spell it out.
_SHORTEST = 6
_SHAPES = re.compile(
    r"gw1_[A-Za-z0-9_-]{20,}"  # a token
    r"|v1\.[0-9]{1,12}\.[0-9a-f]{64}"  # a sign-in
    r"|(?<=://)[^/\s]{1,500}(?=@)"  # a URL's user and password
)

_known: list[str] = []


def hide(secrets: Iterable[str]) -> None:
    wanted = {*_known, *(secret for secret in secrets if len(secret) >= _SHORTEST)}
    _known[:] = sorted(wanted, key=len, reverse=True)


def redacted(text: str) -> str:
    """Without the secrets in the settings, or anything shaped like one."""
    for secret in _known:
        text = text.replace(secret, MASK)
    return _SHAPES.sub(MASK, text)
