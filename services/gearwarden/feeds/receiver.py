"""An HTTP endpoint that takes JSON. Its URL may hold a secret, so it never leaves this module."""

import hashlib
import os
from collections.abc import Mapping

import aiohttp
from pydantic import HttpUrl
from yarl import URL

from gearwarden.feeds.feed import DeliveryError

CONNECT_TIMEOUT_S, REPLY_TIMEOUT_S = 5, 15


class Receiver:
    def __init__(self, url: HttpUrl, path: str = "") -> None:
        """`path` is added to the URL's own, unless that ends with it."""
        self._url = URL(str(url), encoded=True).with_fragment(None)
        if path:
            whole = self._url.raw_path.rstrip("/").removesuffix(path) + path
            self._url = self._url.with_path(whole, encoded=True, keep_query=True)
        self._session: aiohttp.ClientSession | None = None
        # A new password does not make it another receiver.
        digest = hashlib.sha256(str(self._url.with_password(None)).encode()).hexdigest()
        self.name = f"{self._url.raw_host}-{digest[:8]}"

    async def post(self, body: bytes, headers: Mapping[str, str] | None = None) -> None:
        self._session = self._session or aiohttp.ClientSession(
            timeout=aiohttp.ClientTimeout(total=REPLY_TIMEOUT_S, connect=CONNECT_TIMEOUT_S),
            headers={"Content-Type": "application/json", "User-Agent": "gearwarden"},
            cookie_jar=aiohttp.DummyCookieJar(),
        )
        try:
            posting = self._session.post(
                self._url, data=body, headers=headers, allow_redirects=False
            )
            async with posting as reply:
                status = reply.status
        except (aiohttp.ClientError, OSError, ValueError) as error:
            raise DeliveryError(_cause(error)) from None  # aiohttp's own text quotes the URL
        if not 200 <= status < 300:
            redirect = ", and redirects are not followed" if 300 <= status < 400 else ""
            raise DeliveryError(f"the receiver answers with status {status}{redirect}")

    async def close(self) -> None:
        session, self._session = self._session, None
        if session:
            await session.close()


def _cause(error: Exception) -> str:
    if isinstance(error, TimeoutError):
        return "the receiver does not answer in time"
    if isinstance(error, aiohttp.ClientConnectorCertificateError):
        return "the receiver's certificate is not trusted"
    if isinstance(error, aiohttp.ClientConnectorDNSError):
        return "the receiver's host is not known"
    if isinstance(error, aiohttp.ClientSSLError):
        return "no TLS connection can be made to the receiver"
    if isinstance(error, OSError) and error.errno:
        return f"the receiver cannot be reached: {os.strerror(error.errno)}"
    return f"the receiver gives no usable answer ({type(error).__name__})"
