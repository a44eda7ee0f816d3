"""Where values are missing. A mask has an entry for each variant or sample, or one for all."""

import functools
from collections.abc import Mapping
from typing import Any

import numpy as np

from gearwarden.load.vocabulary import INPUTS


def missing_in(values: Any) -> Any:
    """Where they are NaN; None if nowhere."""
    if isinstance(values, float):
        return np.True_ if values != values else None
    return lacking if np.count_nonzero(lacking := np.isnan(values)) else None


def any_of(mask: Any) -> bool:
    """np.any, without its cost on a single value."""
    return bool(np.count_nonzero(mask) if isinstance(mask, np.ndarray) else mask)


def both(mask: Any, other: Any) -> Any:
    if other is True or other is np.True_ or other is mask:
        return mask
    return other if mask is np.True_ else mask & other


def either(mask: Any, other: Any) -> Any:
    return mask if mask is other else mask | other


def anywhere(missing: Mapping[str, Any], *, figures: bool) -> Any:
    masks = [mask for name, mask in missing.items() if (name not in INPUTS) == figures]
    for mask in masks:
        if mask is np.True_:
            return mask
    return functools.reduce(np.logical_or, masks, np.False_)


def lacks_input(missing: Mapping[str, Any]) -> Any:
    return anywhere(missing, figures=False)
