"""Gives a ledger what live messages hold for its axis, read as the axis is registered."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import cast

import numpy as np
from numpy.typing import NDArray

from gearwarden.intake.messages.gathering import frames_of, numbers_of, require_signals
from gearwarden.intake.messages.piece import Piece, Unusable
from gearwarden.intake.signals.alignment import Reached
from gearwarden.intake.signals.converter import Converter
from gearwarden.intake.signals.readings import MOTION, TORQUE, UNCHANGED, Series, SignalReading
from gearwarden.intake.signals.zones import in_utc
from gearwarden.ledger.ledger import FURTHEST_AHEAD_NS, Ledger, Refusal, without_far_future
from gearwarden.ledger.stages import Stages, finished
from gearwarden.ledger.suspects import Mask
from gearwarden.load.samples import Frames, Samples, Stamps

_MOST_IGNORED_KEYS = 8
_TOO_LATE = "came after their time had been counted; see max_disorder_s and max_skew_s"

# Each piece comes with the number of its message.
Arrivals = Sequence[tuple[int, Piece]]
# For a time in ns: the messages below this number were followed by so much reading of the stream.
Waited = Callable[[int], int]


def take_pieces(ledger: Ledger, arrivals: Arrivals, now_ns: int) -> list[Refusal]:
    return finished(taking_pieces(ledger, arrivals, now_ns))


def taking_pieces(
    ledger: Ledger, arrivals: Arrivals, now_ns: int, waited: Waited | None = None
) -> Stages[list[Refusal]]:
    refusals: list[Refusal] = []
    usable, profile, sound = [], ledger.profile, None
    conversion = profile.converter.conversion if profile.converter else None
    for number, piece in arrivals:
        try:
            if isinstance(piece.readings, list):
                require_signals(piece, conversion)
                if not profile.signals_converter:
                    cause = "has tags, but the axis has none now"
                    raise Unusable("missing_signal", "signals", cause)
            elif piece.fault or sound != (piece.sent, piece.converted):
                require_signals(piece, conversion)
                sound = piece.sent, piece.converted
            usable.append((number, piece))
            if piece.why_bad:
                ledger.notes.health.note_bad(piece.why_bad)
        except Unusable as error:
            refusals += (Refusal(n, error.reason, str(error)) for n in numbers_of(number, piece))
    if ignored_keys := {key for _, piece in usable for key in piece.ignored_keys}:
        note_ignored_keys(ledger, ignored_keys)
    for (tagged, converted, local), run in itertools.groupby(usable, _kind):
        numbers, pieces = zip(*run, strict=True)
        # A later run may still hold what they have waited for.
        own = waited if len(pieces) == len(usable) else None
        if tagged:
            refusals += yield from _taking_tags(ledger, pieces, numbers, now_ns, own)
            continue
        frames = frames_of(pieces, numbers)
        if local:
            time_ns = _in_utc(ledger, frames.samples.time_ns, now_ns)
            frames = replace(frames, samples=replace(frames.samples, time_ns=time_ns))
        if converted:
            refusals += yield from ledger.taking(frames, now_ns)
            continue
        if not all(piece.sent for piece in pieces):
            sizes = [len(p.readings) if isinstance(p.readings, Samples) else 1 for p in pieces]
            bare = np.repeat([np.nan if piece.sent else 0.0 for piece in pieces], sizes)
            optional = {**frames.samples.optional, UNCHANGED: bare}
            frames = replace(frames, samples=replace(frames.samples, optional=optional))
        refusals += yield from _taking_readings(ledger, frames, now_ns, own)
    ledger.notes.health.note_rejections([refusal.detail for refusal in refusals])
    return refusals


def take_readings(ledger: Ledger, frames: Frames, now_ns: int) -> list[Refusal]:
    """Rows of raw values, in the order in which they came."""
    return finished(_taking_readings(ledger, frames, now_ns))


def _taking_readings(
    ledger: Ledger, frames: Frames, now_ns: int, waited: Waited | None = None
) -> Stages[list[Refusal]]:
    converter, samples = ledger.profile.converter, frames.samples
    if not len(frames):
        return []
    if converter and converter.remembers:
        return (yield from _aligning_rows(ledger, converter, frames, now_ns, waited))
    columns = [samples.speed_rpm, samples.torque_nm]
    ledger.notes.health.follow_stamps("sample", samples.time_ns, columns, now_ns)
    if converter:
        frames = replace(frames, samples=converter.at_output(converter.screened_rows(samples)))
        if frames.samples.ends_hold.sum() > samples.ends_hold.sum():
            ledger.notes.health.note_bad("a value was outside `valid`")
    return (yield from ledger.taking(frames, now_ns))


def note_ignored_keys(ledger: Ledger, keys: set[str]) -> None:
    """A misspelt temperature would otherwise go unwatched, and nobody would know."""
    printable = {key[:40] for key in keys if key.isprintable()}
    known = ledger.notes.ignored_keys
    known += sorted(printable.difference(known))[: _MOST_IGNORED_KEYS - len(known)]


def _kind(arrival: tuple[int, Piece]) -> tuple[bool, bool, bool]:
    piece = arrival[1]
    tagged = isinstance(piece.readings, list)
    return tagged, piece.converted, piece.local and not tagged


def _in_utc(ledger: Ledger, wall_ns: Stamps, now_ns: int) -> Stamps:
    axis, health = ledger.profile.axis, ledger.notes.health
    zones = (each.time.zone for each in (axis.conversion, axis.signals) if each and each.time)
    if (zone := next(filter(None, zones), None)) is None:
        return wall_ns
    time_ns = in_utc(wall_ns, zone, health.latest_stamp_ns, now_ns)
    health.latest_stamp_ns = int(time_ns[-1])
    return time_ns


def _aligning_rows(
    ledger: Ledger, converter: Converter, frames: Frames, now_ns: int, waited: Waited | None
) -> Stages[list[Refusal]]:
    ledger.receive(frames.samples.time_ns, now_ns)
    last = int(frames.frame_of[-1])
    frames, refusals = without_far_future(frames, now_ns)
    rows: Samples = frames.samples
    columns = {MOTION: rows.speed_rpm, TORQUE: rows.torque_nm, **rows.optional}
    sent = {name: ~np.isnan(values) for name, values in columns.items()}
    signals = {
        name: Series(rows.time_ns[sent[name]], columns[name][sent[name]]) for name in columns
    }
    whole, loaded = bool((sent[MOTION] & sent[TORQUE]).all()), sent[MOTION] | sent[TORQUE]
    # A message that has only a time or a temperature says that the load is as it was.
    said = np.logical_or.reduce(list(sent.values()))
    if converter.conversion.on_change:
        unchanged_ns = rows.time_ns[said & ~loaded]
        signals[UNCHANGED] = Series(unchanged_ns, np.zeros(len(unchanged_ns)))
    judged = loaded | ~said
    ledger.notes.health.follow_usable(rows.time_ns[judged], loaded[judged], now_ns)
    # The same block may describe both, and then its readings must meet in one aligner.
    key = "signals" if converter is ledger.profile.signals_converter else "conversion"
    reached = _reached(None if whole else waited, frames.frame_of, rows.time_ns, sent)
    late = yield from _aligning(ledger, key, converter, signals, last, now_ns, whole, reached)
    return refusals + late


def _taking_tags(
    ledger: Ledger,
    pieces: Sequence[Piece],
    numbers: Sequence[int],
    now_ns: int,
    waited: Waited | None,
) -> Stages[list[Refusal]]:
    lists = [cast(list[SignalReading], piece.readings) for piece in pieces]
    readings = list(itertools.chain(*lists))
    converter, wanted = ledger.profile.signals_converter, ledger.profile.axis.signals
    if not (readings and converter and wanted):
        return []
    names, stamps, raw, local, senders = zip(*readings, strict=True)
    time_ns, values, signal_of = np.array(stamps, np.int64), np.array(raw, float), np.array(names)
    if any(local):
        time_ns[np.array(local)] = _in_utc(ledger, time_ns[np.array(local)], now_ns)
    ledger.receive(time_ns, now_ns)
    ledger.notes.health.follow_senders(zip(names, senders, strict=True), now_ns)
    ahead = time_ns > now_ns + FURTHEST_AHEAD_NS
    number_of = np.repeat(numbers, list(map(len, lists)))
    wild = sorted(set(number_of[ahead].tolist()))
    refusals = [Refusal(n, "future_stamp", "has readings stamped over a year ahead") for n in wild]
    kept = ~ahead & ~np.isnan(values)
    chosen = {name: kept & (signal_of == name) for name in wanted.located}
    signals = {name: Series(time_ns[own], values[own]) for name, own in chosen.items()}
    last, reached = numbers[-1], _reached(waited, number_of, time_ns, chosen)
    late = yield from _aligning(ledger, "signals", converter, signals, last, now_ns, False, reached)
    return refusals + late


def _reached(
    waited: Waited | None, number_of: NDArray[np.intp], time_ns: Stamps, signals: dict[str, Mask]
) -> Reached | None:
    """`number_of` has the message of each reading, and `signals` which are of each signal."""
    if waited is None:
        return None

    def reached(ago_ns: int) -> dict[str, int]:
        early = number_of < waited(ago_ns)
        some = signals.items() if early.any() else ()
        return {name: int(time_ns[early & own].max(initial=-1)) for name, own in some}

    return reached


def _aligning(
    ledger: Ledger,
    key: str,
    converter: Converter,
    signals: dict[str, Series],
    last_number: int,
    now_ns: int,
    rows: bool,
    reached: Reached | None,
) -> Stages[list[Refusal]]:
    health, screened = ledger.notes.health, {}
    yield
    for name, (time_ns, raw) in signals.items():
        if len(time_ns):
            screened[name] = Series(time_ns, values := converter.screened(name, raw))
            if np.isinf(values).sum() > np.isinf(raw).sum():
                health.note_bad(f"a value of its {name} was outside `valid`")
            if name in (MOTION, TORQUE):
                health.follow_stamps(name, time_ns, [values], now_ns)
    yield
    lost = ledger.take_signals(key, screened, now_ns, rows=rows, reached=reached)
    yield
    yield from ledger.reviewing(now_ns)
    return [Refusal(last_number, "too_late", f"{lost} readings {_TOO_LATE}")] if lost else []
