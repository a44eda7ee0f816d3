"""Every call of the API, and what each kind of failure is called on the wire."""

from http import HTTPStatus

from grpc import StatusCode

from gearwarden import errors
from gearwarden.api import (
    alerts,
    catalog,
    configurator,
    fleet,
    notify,
    plan,
    plant,
    projects,
    selection,
    setup,
    sources,
    trends,
)

CALLS = [
    *selection.CALLS,
    *catalog.CALLS,
    *fleet.CALLS,
    *alerts.CALLS,
    *sources.CALLS,
    *notify.CALLS,
    *setup.CALLS,
    *plant.CALLS,
    *plan.CALLS,
    *configurator.CALLS,
    *projects.CALLS,
    *trends.CALLS,
]

_STATUSES: dict[type, tuple[StatusCode, HTTPStatus]] = {
    errors.NotFoundError: (StatusCode.NOT_FOUND, HTTPStatus.NOT_FOUND),
    errors.ConflictError: (StatusCode.FAILED_PRECONDITION, HTTPStatus.CONFLICT),
    errors.ExpiredError: (StatusCode.OUT_OF_RANGE, HTTPStatus.GONE),
    errors.InputError: (StatusCode.INVALID_ARGUMENT, HTTPStatus.BAD_REQUEST),
    errors.UnauthenticatedError: (StatusCode.UNAUTHENTICATED, HTTPStatus.UNAUTHORIZED),
    errors.ForbiddenError: (StatusCode.PERMISSION_DENIED, HTTPStatus.FORBIDDEN),
    errors.LimitError: (StatusCode.RESOURCE_EXHAUSTED, HTTPStatus.TOO_MANY_REQUESTS),
    errors.TooLargeError: (StatusCode.RESOURCE_EXHAUSTED, HTTPStatus.REQUEST_ENTITY_TOO_LARGE),
    errors.UnavailableError: (StatusCode.UNAVAILABLE, HTTPStatus.SERVICE_UNAVAILABLE),
    errors.GearwardenError: (StatusCode.INTERNAL, HTTPStatus.INTERNAL_SERVER_ERROR),
}


def statuses_of(error: errors.GearwardenError) -> tuple[StatusCode, HTTPStatus]:
    return next(_STATUSES[kind] for kind in type(error).__mro__ if kind in _STATUSES)
