"""What all pages share: templates, headers, links and forms."""

import functools
import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlencode

from aiohttp import web

from gearwarden.api.table import CALLS
from gearwarden.errors import InputError, NotFoundError
from gearwarden.ledger.places import LEVELS
from gearwarden.messages.plant import labels_in
from gearwarden.reports import rendering
from gearwarden.v1.plant_pb2 import PlantPlace
from gearwarden.web import guard
from gearwarden.web.state import STORE

_HERE = Path(__file__).parent
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; "
    "img-src 'self'; connect-src 'self'; form-action 'self'; frame-ancestors 'self'; "
    "base-uri 'none'",
    "Cache-Control": "no-store",
    # A result's address is long, and need not be sent again with each request that it makes.
    "Referrer-Policy": "strict-origin",
}
_ASSET_TYPES = {".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_HANDLERS = {call.method.name: call.handler for call in CALLS}

routes = web.RouteTableDef()


@functools.cache
def _assets() -> dict[str, tuple[bytes, str]]:
    """Each file's content and its digest."""
    paths = [rendering.STYLE, *(_HERE / "static").iterdir()]
    contents = {path.name: path.read_bytes() for path in paths if path.suffix in _ASSET_TYPES}
    return {name: (raw, hashlib.sha256(raw).hexdigest()[:12]) for name, raw in contents.items()}


@routes.get("/static/{name}")
@guard.public
async def asset(request: web.Request) -> web.Response:
    if (name := request.match_info["name"]) not in _assets():
        raise NotFoundError("", "there is no such file")
    content, digest = _assets()[name]
    # During an upgrade, an old server must not have its file kept under the new one's address.
    kept = "max-age=31536000, immutable" if request.query.get("v") == digest else "no-cache"
    return web.Response(
        body=content,
        content_type=_ASSET_TYPES[Path(name).suffix],
        charset="utf-8",
        headers={"Cache-Control": kept},
    )


def link(path: str, *base: Mapping[str, Any], **changes: Any) -> str:
    """Empty parameters are left out."""
    query = {name: value for each in (*base, changes) for name, value in each.items()}
    encoded = urlencode({name: value for name, value in query.items() if value}, doseq=True)
    return f"{path}?{encoded}" if encoded else path


_TEMPLATES = rendering.environment(_HERE / "templates")
_TEMPLATES.globals |= {
    "link": link,
    "place_query": lambda place: place_query(place),
    "zip": zip,
    "asset": lambda name: f"/static/{name}?v={_assets()[name][1]}",
}


def page(request: web.Request, template: str, *, status: int = 200, **values: Any) -> web.Response:
    caller = guard.caller(request)
    text = _TEMPLATES.get_template(template).render(
        signed_in_as=caller.name if caller else "",
        may_write=bool(caller and caller.role == "write"),
        **values,
    )
    # A message may quote bytes that were not text.
    body = text.encode(errors="replace")
    return web.Response(
        status=status, body=body, content_type="text/html", charset="utf-8", headers=_HEADERS
    )


def report(request: web.Request, html: str, name: str) -> web.Response:
    """Shown in the browser, or saved with `download=1`."""
    headers = _HEADERS | {"Content-Security-Policy": rendering.report_policy()}
    headers |= _named(f"{name}.html", saved="download" in request.query)
    return web.Response(text=html, content_type="text/html", headers=headers)


def download(text: str, name: str, content_type: str) -> web.Response:
    headers = _HEADERS | _named(name, saved=True)
    return web.Response(text=text, content_type=content_type, headers=headers)


def _named(name: str, *, saved: bool) -> dict[str, str]:
    manner = "attachment" if saved else "inline"
    return {"Content-Disposition": f"{manner}; filename*=UTF-8''{quote(name, safe='')}"}


def redirect(path: str) -> web.Response:
    return web.Response(status=303, headers=_HEADERS | {"Location": path})


async def call(request: web.Request, method: str, message: Any) -> Any:
    """One call of the API, so that a page's write is audited as any other is."""
    return await _HANDLERS[method](guard.context(request), message)


async def posted(request: web.Request) -> Mapping[str, Any]:
    try:
        return await request.post()
    except (ValueError, LookupError, AssertionError):
        raise InputError("", "the form could not be read") from None


def texts_of(form: Mapping[str, Any]) -> dict[str, str]:
    return {name: value.strip() for name, value in form.items() if isinstance(value, str)}


def whole_number(text: str | None, otherwise: int) -> int:
    return int(text) if text and text.isdecimal() and len(text) < 10 else otherwise


def label_in(text: str) -> tuple[str, str]:
    return labels_in([text]).pop()


def place_query(place: PlantPlace) -> dict[str, Any]:
    """For `link`."""
    return {level: getattr(place, level) for level in LEVELS} | {"without": list(place.without)}


def place_in_query(request: web.Request) -> PlantPlace:
    without = dict.fromkeys(filter(None, request.query.getall("without", [])))
    return PlantPlace(without=without, **{level: request.query.get(level, "") for level in LEVELS})


async def paged(request: web.Request, method: str, message: Any, size: int) -> tuple[Any, "Paging"]:
    """The reply with the page that the address asks for."""
    number = max(whole_number(request.query.get("page"), 1), 1)
    start = min((number - 1) * size, 10**8)
    message.page_size, message.page_token = size, str(start)
    reply = await call(request, method, message)
    paging = Paging.of(request, size, reply.total_count)
    if paging.shown.start != start:
        message.page_token = str(paging.shown.start)
        reply = await call(request, method, message)
    return reply, paging


@dataclass(frozen=True)
class Paging:
    number: int  # from 1
    size: int
    total: int

    @classmethod
    def of(cls, request: web.Request, size: int, total: int) -> "Paging":
        """A page past the end is the last one, as a live list can shrink under its reader."""
        last = cls(1, size, total).last
        return cls(min(max(whole_number(request.query.get("page"), 1), 1), last), size, total)

    @property
    def last(self) -> int:
        return max(-(-self.total // self.size), 1)

    @property
    def shown(self) -> slice:
        return slice((self.number - 1) * self.size, min(self.number * self.size, self.total))


async def is_monitored(request: web.Request) -> bool:
    """With no worker, a quiet page would only be an old one."""
    workers = await request.app[STORE].presence.workers()
    return any(worker.consuming and worker.partitions for worker in workers)
