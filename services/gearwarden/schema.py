"""The base of every validated input, and errors that name the field."""

import typing
from collections.abc import Callable, Sequence
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError
from pydantic_core import ErrorDetails

from gearwarden.errors import InputError, did_you_mean

Location = tuple[str | int, ...]
ModelT = TypeVar("ModelT", bound=BaseModel)

_MOST_ERRORS_SHOWN = 5


def _known_version(version: int) -> int:
    if version != 1:
        raise ValueError(f"this release reads version 1, not {version}; upgrade Gearwarden")
    return version


FormatVersion = Annotated[int, AfterValidator(_known_version)]
Name = Annotated[str, Field(pattern=r"^[a-z][a-z0-9_]*$", max_length=64)]
Slug = Annotated[str, Field(pattern=r"^[a-z][a-z0-9-]*$", max_length=64)]


class Strict(BaseModel):
    """Refuses unknown keys: a misspelt limit must never be silently ignored."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


def field_path(location: Sequence[str | int]) -> str:
    parts = (f"[{part}]" if isinstance(part, int) else f".{part}" for part in location)
    return "".join(parts).lstrip(".")


def validate(
    model: type[ModelT], data: object, place: Callable[[Location], str] = field_path
) -> ModelT:
    try:
        return model.model_validate(data)
    except ValidationError as error:
        # A misspelt key also leaves its right spelling missing; the misspelling is the news.
        faults = sorted(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
        first, *others = faults[:_MOST_ERRORS_SHOWN]
        lines = [_cause(model, first)]
        lines += [f"{place(fault['loc'])}: {_cause(model, fault)}" for fault in others]
        raise InputError(place(first["loc"]), "\n".join(lines)) from None


def _cause(model: type[BaseModel], fault: ErrorDetails) -> str:
    kind = fault["type"]
    if kind == "extra_forbidden":
        keys = _keys_at(model, fault["loc"][:-1])
        hint = did_you_mean(str(fault["loc"][-1]), keys) or f"; the keys are {', '.join(keys)}"
        return f"unknown key{hint}"
    if kind == "missing":
        return "is required"
    if kind in ("model_type", "dict_type"):
        return "should be a mapping of keys to values"
    message = fault["msg"].removeprefix("Value error, ").removeprefix("Input ")
    if kind != "value_error" and isinstance(fault["input"], str | int | float):
        return f"{message}, not {str(fault['input'])[:60]!r}"
    return message


def _keys_at(model: type[BaseModel], location: Location) -> list[str]:
    for part in location:
        field = model.model_fields.get(str(part))
        model = (field and _model_inside(field.annotation)) or model
    return [field.alias or name for name, field in model.model_fields.items()]


def _model_inside(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_model_inside, typing.get_args(annotation))), None)
