"""A ledger as named byte strings, the form in which Redis and backups hold it.

`axis`, `notes` and `archive` are JSON. The other fields are little-endian arrays: int64 keys,
then float64 cells, one row after another. `format` holds the version of all this.
`waiting:*` holds readings that are being aligned, and `history:*` the parts of the history.
"""

import itertools
from collections.abc import Callable, Iterable, Mapping

import numpy as np
from pydantic import ConfigDict, TypeAdapter

from gearwarden.errors import GearwardenError, InputError
from gearwarden.intake.signals.alignment import Aligner
from gearwarden.intake.signals.converter import Carry
from gearwarden.ledger.alerting.alerts import Alert, AlertEvent
from gearwarden.ledger.axis import Axis
from gearwarden.ledger.counting import buckets as cell
from gearwarden.ledger.counting import spectrum
from gearwarden.ledger.counting.history import DAY
from gearwarden.ledger.counting.minutes import judged_for_good
from gearwarden.ledger.counting.running_sums import Tally
from gearwarden.ledger.counting.timeline import HELD_VALUES, RECENT_SEAMS
from gearwarden.ledger.counting.totals import cells_of
from gearwarden.ledger.counting.window_life import WINDOW_MINUTES
from gearwarden.ledger.ledger import Archive, Ledger, LedgerNotes
from gearwarden.ledger.overview import Overview
from gearwarden.ledger.profile import Profile
from gearwarden.ledger.upkeep.thinned import Run
from gearwarden.load.samples import DAY_NS, MINUTE_NS, Stamps

FORMAT_VERSION = 2
# Marks fields that were read without the parts of the history.
PARTIAL = "partial"
WAITING = "waiting:"
_LATEST_MINUTES = 3
_OVERVIEWS_IN_PART = 500
_KEY, _CELL = np.dtype("<i8"), np.dtype("<f8")

Fields = dict[str, bytes]

# Wrapped in a tuple only because pydantic takes no config for a bare dataclass.
_JSON = ConfigDict(ser_json_inf_nan="constants")
_NOTES = TypeAdapter(tuple[LedgerNotes], config=_JSON)
_ARCHIVE = TypeAdapter(tuple[Archive], config=_JSON)
_ALERT = TypeAdapter(tuple[Alert], config=_JSON)
_EVENT = TypeAdapter(tuple[AlertEvent], config=_JSON)
_OVERVIEW = TypeAdapter(tuple[Overview, ...], config=_JSON)
_BUNDLE = TypeAdapter(Fields, config=ConfigDict(ser_json_bytes="base64", val_json_bytes="base64"))


def dump(ledger: Ledger, *, whole: bool = True) -> Fields:
    """Unless `whole`, only the fields that telemetry has changed."""
    usage, timeline = ledger.usage, ledger.usage.timeline
    keys, cells, recent = usage.minutes.keys, usage.minutes.cells, usage.history.recent
    cut = _first_of_the_latest(keys, timeline.last_ns)
    fields = {
        "notes": _NOTES.serializer.to_json((ledger.notes,))[1:-1],
        "timeline": _pack([timeline.first_ns, timeline.last_ns], timeline.tails),
        # Apart, as most frames change only the latest minutes.
        "minutes": _pack([keys[:cut]], cells[:, :cut]),
        "latest_minutes": _pack([keys[cut:]], cells[:, cut:]),
        "strains": _pack([usage.strains.keys], usage.strains.cells),
        "spectrum": _pack([usage.spectrum.keys], usage.spectrum.cells),
        "days": _pack([usage.days.keys], usage.days.cells),
        "buckets": _pack([recent.keys], recent.cells),
        "format": b"%d" % FORMAT_VERSION,
        **{WAITING + key: aligner.dump() for key, aligner in ledger.aligners.items()},
        **usage.history.parts,
    }
    if whole or ledger.archive_changed:
        fields["archive"] = _ARCHIVE.dump_json((ledger.archive,))[1:-1]
    if whole:
        fields["axis"] = ledger.profile.axis.model_dump_json(exclude_none=True).encode()
    return fields


def _first_of_the_latest(minutes: Stamps, span_ends_ns: Stamps) -> int:
    """Frames change the newest minutes, and those whose seams they seal. The cut before these
    moves once in a window, and only then are the earlier minutes written again."""
    if not len(minutes) or not len(span_ends_ns):
        return 0
    oldest_seam_ns = span_ends_ns[-RECENT_SEAMS - 1 :].item(0)
    first = min(minutes[-_LATEST_MINUTES:].item(0), oldest_seam_ns // MINUTE_NS)
    return int(minutes.searchsorted(first // WINDOW_MINUTES * WINDOW_MINUTES))


def load(fields: Mapping[str, bytes], profile_of: Callable[[Axis], Profile]) -> Ledger:
    if (version := int(fields["format"])) > FORMAT_VERSION:
        raise GearwardenError(
            f"a stored ledger has format {version}, and this release reads up to "
            f"{FORMAT_VERSION}; upgrade Gearwarden"
        )
    ledger = Ledger(
        profile_of(axis_in(fields)),
        notes_in(fields),
        _ARCHIVE.validate_json(b"[%s]" % fields["archive"])[0],
    )
    usage, timeline = ledger.usage, ledger.usage.timeline
    (timeline.first_ns, timeline.last_ns), timeline.tails = _unpack(
        fields["timeline"], 2, HELD_VALUES
    )
    earlier, latest = (_tally(fields[n], usage.minutes) for n in ("minutes", "latest_minutes"))
    usage.minutes = earlier.updated(latest)
    usage.strains = _tally(fields.get("strains", b""), usage.strains)
    usage.spectrum = _tally(fields["spectrum"], usage.spectrum)
    usage.days = _tally(fields["days"], usage.days)
    recent = _tally(fields.get("buckets", b""), usage.history.recent)
    usage.history.load(fields, recent, whole=PARTIAL not in fields)
    profile = ledger.profile
    for key, converter in (
        ("conversion", profile.converter),
        ("signals", profile.signals_converter),
    ):
        if converter and WAITING + key in fields:
            ledger.aligners[key] = Aligner.load(fields[WAITING + key])
    if version == 1:
        _from_format_1(ledger)
    return ledger


def with_details(
    fields: Fields, profile: Profile, profile_of: Callable[[Axis], Profile], now_ns: int
) -> Ledger:
    """The ledger under new details. Readings that wait are first counted as they were sent."""
    before, after = axis_in(fields), profile.axis
    if (before.conversion, before.signals) == (after.conversion, after.signals):
        return load(fields, lambda _: profile)
    try:
        old = load(fields, profile_of)
        old.settle(now_ns)
    except InputError:  # the rules can no longer judge it under its old details
        old = load(fields, lambda _: profile)
    old.aligners, old.notes.carry, old.notes.health.senders = {}, Carry(), {}
    partial = {name: fields[name] for name in (PARTIAL,) if name in fields}
    new = load(dump(old) | partial, lambda _: profile)
    new.book.changes = old.drain()
    return new


def _from_format_1(ledger: Ledger) -> None:
    """Its history starts with the life of each day, and one bucket for all the rest."""
    usage, notes, carry = ledger.usage, ledger.notes, ledger.notes.carry
    if carry.time_ns is not None and ledger.profile.converter:
        ledger.aligners["conversion"] = Aligner.resumed(carry)
    notes.carry = Carry(late_readings=carry.late_readings, suspected_wraps=carry.suspected_wraps)
    judged_for_good(usage.minutes)
    booked, busiest, stamps_ns = usage.notes.booked, usage.notes.busiest, usage.timeline.last_ns
    if not booked.samples + booked.dropped_samples:
        return
    days = cell.blank(usage.days.keys * DAY)
    days.cells[cell.LIFE] = usage.days.cells[0]
    usage.history.add(days)
    cells, sums = cells_of(booked), usage.spectrum.cells.sum(axis=1)
    cells[cell.LIFE] -= usage.days.cells.sum()
    cells[cell.CUBE], cells[cell.ROLLER] = sums[spectrum.CUBE], sums[spectrum.ROLLER]
    cells[cell.SQUARE], cells[cell.load_row(booked.life_exponent)] = (
        sums[spectrum.SQUARE],
        booked.load,
    )
    for name, highest in busiest.highest.items():
        cells[cell.SIGNAL_ROWS[name]] = highest
    if busiest.lowest_ambient_c is not None:
        cells[cell.COLDEST_C] = -busiest.lowest_ambient_c
    first_ns = booked.first_ns or int(stamps_ns[0] if len(stamps_ns) else 0)
    usage.notes.history.opening = cells.tolist()
    usage.notes.history.opening_span = (
        first_ns // DAY_NS * DAY,
        (booked.last_ns or first_ns) // MINUTE_NS + 1,
    )
    for check, count in notes.evidence.counts.items():
        kept = [each for each in ledger.archive.excursions if each.check == check]
        if count > len(kept):
            risk, last_ns = any(each.risks_warranty for each in kept), booked.last_ns or first_ns
            ledger.archive.thinned.append(Run(check, risk, 0, first_ns, last_ns, count - len(kept)))
            ledger.archive_changed = True


def axis_in(fields: Mapping[str, bytes]) -> Axis:
    return Axis.model_validate_json(fields["axis"])


def notes_in(fields: Mapping[str, bytes]) -> LedgerNotes:
    return _NOTES.validate_json(b"[%s]" % fields["notes"])[0]


def bundle(fields: Mapping[str, bytes]) -> bytes:
    """The fields as one JSON object, their values in base64."""
    return _BUNDLE.dump_json(dict(fields))


def unbundle(bundled: bytes | str) -> Fields:
    return _BUNDLE.validate_json(bundled)


def dump_alert(alert: Alert) -> bytes:
    return _ALERT.dump_json((alert,))[1:-1]


def load_alert(stored: bytes) -> Alert:
    return _ALERT.validate_json(b"[%s]" % stored)[0]


def dump_event(event: AlertEvent) -> bytes:
    return _EVENT.dump_json((event,))[1:-1]


def load_event(stored: bytes) -> AlertEvent:
    return _EVENT.validate_json(b"[%s]" % stored)[0]


def dump_overview(overview: Overview) -> bytes:
    return _OVERVIEW.dump_json((overview,), exclude_defaults=True)[1:-1]


def load_overviews(stored: Iterable[bytes]) -> tuple[Overview, ...]:
    """In parts, as no other thread runs while one is parsed."""
    rest = iter(stored)
    parts = iter(lambda: b",".join(itertools.islice(rest, _OVERVIEWS_IN_PART)), b"")
    return tuple(each for part in parts for each in _OVERVIEW.validate_json(b"[%s]" % part))


def _pack(keys: list[np.ndarray], cells: np.ndarray) -> bytes:
    if not cells.size:
        return b""
    packed = [np.asarray(row, _KEY).tobytes() for row in keys]
    return b"".join((*packed, np.asarray(cells, _CELL).tobytes()))


def _unpack(packed: bytes, key_rows: int, cell_rows: int) -> tuple[np.ndarray, np.ndarray]:
    width, rest = divmod(len(packed), 8 * (key_rows + cell_rows))
    if rest:
        raise ValueError("a stored table is cut short")
    keys = np.frombuffer(packed, _KEY, key_rows * width).reshape(key_rows, width)
    cells = np.frombuffer(packed, _CELL, offset=keys.nbytes).reshape(cell_rows, width)
    return keys.astype(np.int64), cells.astype(np.float64)


def _tally(packed: bytes, like: Tally) -> Tally:
    keys, cells = _unpack(packed, 1, len(like.cells))
    return Tally(keys[0], cells, like.sums)
