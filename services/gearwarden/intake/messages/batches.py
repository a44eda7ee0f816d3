"""Reads many plain JSON messages of one sample each at once, column by column.

It gives what `Intake.take` would give on the telemetry topic. Whatever is unusual or faulty is
left to that, so each rule about a message, and each error, stands in one place.
"""

import datetime
import functools
import itertools
import operator
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from pydantic_core import from_json

from gearwarden.intake.formats.plain_json import SIGNALS
from gearwarden.intake.messages.columns import LOAD_SIGNALS
from gearwarden.intake.messages.dispatch import Intake
from gearwarden.intake.messages.gathering import Arrival, Rows, rows_apart
from gearwarden.intake.messages.json_values import NS_PER_UNIT, keyed_stamp, reading
from gearwarden.intake.messages.piece import Unusable, axis_id_of
from gearwarden.load.samples import LATEST_NS, OPTIONAL_SIGNALS, Samples, Stamps
from gearwarden.load.summary import Floats

_SHORTEST_RUN = 16
_LONGEST_RUN = 50_000  # its documents are in memory together
_LONGEST_BYTES, _MOST_KEYS = 1024, 32
_FEWEST_FOR_ARRAYS = 4  # samples for each axis
_OTHER_FORMS = frozenset(("samples", "start_time_ns", "period_ns", "converted", "__deleted"))
_NUMBERS = frozenset((float, int, type(None)))
_EPOCH = datetime.datetime(1970, 1, 1, tzinfo=datetime.UTC)


class Run(NamedTuple):
    first: int
    end: int
    arrivals: list[Arrival] | None  # None if its messages must be taken one by one


class _Form(NamedTuple):
    """What the messages of a run have in common. Their optional signals may differ."""

    sent: tuple[str, ...]
    time_key: str
    names_axis: bool
    ignored_keys: tuple[str, ...]


def plain_runs(intake: Intake, records: Sequence[Any], start: int = 0) -> Iterator[Run]:
    """Cuts records, which have a `key` and a `value`, into consecutive slices. A message's number
    is `start` more than its index. The pieces of each axis are in the order of their messages."""
    done = 0
    for offset in range(0, len(records) if intake.reads_plain_json else 0, _LONGEST_RUN):
        documents = _documents([each.value for each in records[offset : offset + _LONGEST_RUN]])
        end = offset
        for form, run in itertools.groupby(map(_form_of, map(tuple, documents))):
            first, end = end, end + len(list(run))
            spans = [(first, end)] if form else []
            while form and spans:
                low, high = spans.pop()
                if high - low < _SHORTEST_RUN:
                    continue
                own = documents[low - offset : high - offset]
                try:
                    arrivals = _arrivals(intake, form, own, records[low:high], start + low)
                except (Unusable, ValueError, TypeError, OverflowError):
                    spans += ((low + high) // 2, high), (low, (low + high) // 2)
                    continue
                if done < low:
                    yield Run(done, low, None)
                yield Run(low, done := high, arrivals)
    if done < len(records):
        yield Run(done, len(records), None)


def _documents(payloads: list[bytes | None]) -> list[dict[str, Any]]:
    """An empty one stands for whatever is not a small JSON object."""
    documents = []
    for payload in payloads:
        try:
            is_object = payload and payload[0] == 0x7B and len(payload) <= _LONGEST_BYTES
            documents.append(from_json(payload) if payload and is_object else {})
        except ValueError:
            documents.append({})
    return documents


@functools.lru_cache(256)
def _form_of(keys: tuple[str, ...]) -> _Form | None:
    sent = tuple(name for name in LOAD_SIGNALS if name in keys)
    time_key = next((name for name in NS_PER_UNIT if name in keys), None)
    if len(sent) != 2 or "torque_nm" not in sent or not time_key:
        return None
    if len(keys) > _MOST_KEYS or not _OTHER_FORMS.isdisjoint(keys):
        return None
    ignored_keys = tuple(key for key in keys if key not in (*SIGNALS, *NS_PER_UNIT, "axis_id"))
    return _Form(sent, time_key, "axis_id" in keys, ignored_keys)


def _arrivals(
    intake: Intake, form: _Form, documents: list[dict[str, Any]], records: Sequence[Any], first: int
) -> list[Arrival]:
    """Raises if any of the messages is unusual."""
    axis_ids, axis_of = _axes(intake, form, documents, records)
    time_ns, local = _stamps(_column(documents, form.time_key), form.time_key)
    motion, torque = (_floats(_column(documents, name)) for name in form.sent)
    optional, present, keys = {}, {}, set().union(*documents)
    for name in keys.intersection(OPTIONAL_SIGNALS):
        optional[name] = _floats(list(map(operator.methodcaller("get", name), documents)))
        present[name] = np.ones(len(documents), bool)
        if np.isnan(optional[name]).any():
            present[name] = np.array([name in document for document in documents])
    samples, numbers = Samples(time_ns, motion, torque, optional), np.arange(len(documents)) + first
    shared = form.sent, False, form.ignored_keys, local
    if len(documents) < _FEWEST_FOR_ARRAYS * len(axis_ids):
        ids = [axis_ids[n] for n in axis_of.tolist()]
        return list(zip(numbers.tolist(), rows_apart(ids, samples, present, *shared), strict=True))
    order, arrivals = np.argsort(axis_of, kind="stable"), list[Arrival]()
    edges = itertools.pairwise([0, *np.bincount(axis_of).cumsum().tolist()])
    partial = {name: where for name, where in present.items() if not where.all()}
    for axis_id, (low, high) in zip(axis_ids, edges, strict=True):
        # Copies, so that an axis that waits long does not hold on to the whole run.
        own = samples[chosen := order[low:high]]
        for name in (name for name, where in partial.items() if not where[chosen].any()):
            del own.optional[name]
        rows = Rows(axis_id, own, *shared, numbers=numbers[chosen])
        arrivals.append((int(rows.numbers[0]), rows))
    return arrivals


def _axes(
    intake: Intake, form: _Form, documents: list[dict[str, Any]], records: Sequence[Any]
) -> tuple[list[str], Any]:
    """The ids, and for each message the index of its own among them."""
    stated = _column(documents, "axis_id") if form.names_axis else [r.key for r in records]
    index = dict(zip(dict.fromkeys(stated), itertools.count()))
    if set(map(type, index)) != {str if form.names_axis else bytes}:
        raise TypeError
    if form.names_axis:
        axis_ids = [axis_id_of(each, None) for each in index]
    else:
        axis_ids = [axis_id_of(None, each) for each in index]
    if not intake.takes_as_sent(axis_ids, by_key=not form.names_axis):
        raise ValueError
    return axis_ids, np.array(list(map(index.__getitem__, stated)), np.intp)


def _column(documents: list[dict[str, Any]], name: str) -> list[Any]:
    return list(map(operator.itemgetter(name), documents))


def _floats(values: list[Any]) -> Floats:
    if not _NUMBERS.issuperset(map(type, values)):
        values = [reading(value, "") for value in values]  # some gateways quote every number
    return np.array(values, np.float64)


def _stamps(raw: list[Any], key: str) -> tuple[Stamps, bool]:
    """The times, and whether they were written without an offset."""
    kinds, each = set(map(type, raw)), itertools.repeat
    if kinds == {int} and key != "time":
        if not 0 <= min(raw) <= max(raw) <= LATEST_NS // NS_PER_UNIT[key]:
            raise ValueError
        return np.array(raw, np.int64) * NS_PER_UNIT[key], False
    if kinds == {str} and all(map(operator.contains, raw, each(":"))) and " UTC" not in raw[0]:
        moments = list(map(datetime.datetime.fromisoformat, raw))
        local = moments[0].tzinfo is None
        # This fails where only some have an offset.
        since = map(operator.sub, moments, each(_EPOCH.replace(tzinfo=None) if local else _EPOCH))
        time_us = list(map(operator.floordiv, since, each(datetime.timedelta(microseconds=1))))
        if not 0 <= min(time_us) <= max(time_us) <= LATEST_NS // 1000:
            raise ValueError
        return np.array(time_us, np.int64) * 1000, local
    time_ns, locals_ = zip(*map(keyed_stamp, raw, each(key)), strict=True)
    if len(set(locals_)) > 1:
        raise ValueError
    return np.array(time_ns, np.int64), locals_[0]
