"""What a failure looks like: JSON under the API's root, and a page everywhere else."""

import logging
from http import HTTPStatus

from aiohttp import hdrs, web
from aiohttp.typedefs import Handler

from gearwarden.api.table import statuses_of
from gearwarden.errors import (
    GearwardenError,
    InputError,
    NotFoundError,
    RefusedError,
    TooLargeError,
)
from gearwarden.web import openapi
from gearwarden.web.pages import page
from gearwarden.web.state import SETTINGS, STORE

log = logging.getLogger(__name__)


def error_body(error: GearwardenError) -> dict[str, str]:
    body = {"code": statuses_of(error)[0].name.lower(), "message": str(error)}
    return body | {"field": error.place} if isinstance(error, InputError) and error.place else body


@web.middleware
async def explain(request: web.Request, handler: Handler) -> web.StreamResponse:
    try:
        with request.app[STORE].connection.explained():
            return await handler(request)
    except web.HTTPRequestEntityTooLarge:
        # A body that states no length is stopped as it passes the limit.
        most = request.app[SETTINGS].max_message_bytes
        raise TooLargeError(f"the request is over the limit of {most} bytes") from None
    except web.HTTPNotFound:
        return _failure(request, NotFoundError("", "there is nothing at this address"))
    except web.HTTPMethodNotAllowed as refusal:
        allowed = refusal.headers[hdrs.ALLOW]
        response = _failure(
            request, InputError("", f"this address takes {allowed}"), refusal.status
        )
        response.headers[hdrs.ALLOW] = allowed
        return response
    except (RefusedError, web.HTTPException):
        raise
    except GearwardenError as error:
        return _failure(request, error)
    except Exception:
        if request.writer.output_size:
            raise  # too late for another status
        log.exception("%s %s failed", request.method, request.rel_url.raw_path)
        return _failure(request, GearwardenError("the request failed; the server's log says why"))


def _failure(request: web.Request, error: GearwardenError, status: int = 0) -> web.Response:
    status = status or statuses_of(error)[1]
    if request.path.startswith(openapi.ROOT):
        return web.json_response(error_body(error), status=status)
    heading = HTTPStatus(status).phrase.capitalize()
    return page(request, "failure.html", status=status, heading=heading, cause=str(error))
