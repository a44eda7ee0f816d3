"""Serves plotly.js from the installed `plotly` package, whose Python is never imported."""

import asyncio
import functools
import gzip
import hashlib
import re
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

from aiohttp import hdrs, web

from gearwarden.errors import UnavailableError
from gearwarden.web import guard

PATH, _FILE = "/library/plotly.min.js", "plotly/package_data/plotly.min.js"
# It adds an inline style for its maps, which the pages' policy forbids, unless this id is taken.
_STYLE_ID = re.compile(rb'!document\.getElementById\("(\w{32,})"\)')


@dataclass(frozen=True)
class ChartLibrary:
    zipped: bytes
    digest: str
    style_ids: list[str]

    @property
    def address(self) -> str:
        return f"{PATH}?v={self.digest}"


@functools.cache
def _read() -> ChartLibrary:
    try:
        script = Path(str(metadata.distribution("plotly").locate_file(_FILE))).read_bytes()
    except (metadata.PackageNotFoundError, OSError):
        raise UnavailableError("charts need the package plotly; install Gearwarden again") from None
    ids = sorted({each.decode() for each in _STYLE_ID.findall(script)})
    return ChartLibrary(gzip.compress(script, 5), hashlib.sha256(script).hexdigest()[:12], ids)


async def chart_library() -> ChartLibrary:
    return await asyncio.to_thread(_read)


@guard.public
async def script(request: web.Request) -> web.Response:
    library = await chart_library()
    kept = "max-age=31536000, immutable" if request.query.get("v") == library.digest else "no-cache"
    headers, body = {"Cache-Control": kept, "Vary": "Accept-Encoding"}, library.zipped
    if "gzip" in request.headers.get(hdrs.ACCEPT_ENCODING, ""):
        headers["Content-Encoding"] = "gzip"
    else:
        body = await asyncio.to_thread(gzip.decompress, body)
    return web.Response(body=body, content_type="text/javascript", charset="utf-8", headers=headers)
