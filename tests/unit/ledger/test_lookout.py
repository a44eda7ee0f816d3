"""What the lookout lets wait, against what counting it at once would have raised or ended."""

from collections import Counter

import numpy as np
import pytest

from gearwarden.intake.live import take_pieces
from gearwarden.intake.lookout import Lookout, Urgency
from gearwarden.intake.messages.piece import Piece
from gearwarden.intake.signals.readings import MOTION, TORQUE, SignalReading
from gearwarden.load.samples import SECOND_NS
from tests.support.axes import Watched, at, samples_at
from tests.support.sizing import shipped

SENT = ("speed_rpm", "torque_nm")
AT_THE_MOTOR = {
    "speed": {"side": "motor", "signed_bits": 16},
    "torque": {"side": "motor", "valid": [-500, 500]},
}
FORMS = {
    "frames": {},
    "rows": {},
    "converted frames": {"conversion": AT_THE_MOTOR},
    "converted rows": {"conversion": AT_THE_MOTOR},
    "positions": {"conversion": {"position": {"unit": "deg", "wrap": 360}}},
    "tags": {
        "signals": {
            "speed": {"tag": "s"},
            "torque": {"tag": "t"},
            "surface_temperature": {"tag": "c"},
        }
    },
}
# These alerts rest on totals, which creep.
CREEPING = {"no_usable_data", "slow_sampling"}


def eventful(random, watched, count):
    """Mostly calm, with single values of any size, bad readings, resends and pauses."""
    now_s, rated_nm = 0, watched.profile.rated_torque_nm
    for _ in range(count):
        now_s += random.choice([0.1, 7, 70, 0, -0.3], p=[0.84, 0.08, 0.04, 0.02, 0.02])
        times_s = now_s + np.arange(random.integers(1, 5)) / 10
        now_s = times_s[-1]
        usual = {"speed_rpm": 5, "torque_nm": rated_nm / 2, "surface_temperature_c": 30}
        usual |= {"radial_n": 200, "ambient_c": 25} if random.random() < 0.2 else {}
        columns = {
            name: size * random.uniform(0.5, 1, len(times_s)) for name, size in usual.items()
        }
        if random.random() < 0.06:
            factor = random.choice([-1, 1]) * 10 ** random.uniform(0, 1.5)
            odd = columns[random.choice(list(columns))]
            odd[random.integers(len(odd))] *= factor if random.random() < 0.9 else np.nan
        yield samples_at(times_s, **columns)


def pieces_of(form, samples, ratio):
    speed, torque = samples.speed_rpm, samples.torque_nm
    if form.startswith("converted"):
        speed[:], torque[:] = np.rint(speed * ratio) % 65536, torque / ratio
    if form == "positions":
        speed[:] = ((samples.time_ns - at(0)) / SECOND_NS * 4 + speed / 20) % 360
        return [Piece("axis", samples, ("position", "torque_nm"))]
    if form.endswith("frames"):
        return [Piece("axis", samples, SENT)]
    columns = {MOTION: speed, TORQUE: torque, **samples.optional}
    rows = [{name: each.item(n) for name, each in columns.items()} for n in range(len(samples))]
    stamped = zip(samples.time_ns.tolist(), rows, strict=True)
    if form == "tags":
        wanted = (MOTION, TORQUE, "surface_temperature_c")
        tags = [SignalReading(name, t, row[name]) for t, row in stamped for name in wanted]
        return [Piece("axis", tags[start::2], ()) for start in range(2)][:: len(rows) % 2 or -1]
    return [Piece("axis", (t, r.pop(MOTION), r.pop(TORQUE), r), SENT) for t, r in stamped]


@pytest.mark.parametrize("form", FORMS)
def test_nothing_that_it_lets_wait_raises_or_ends_an_alert(form):
    random = np.random.default_rng(list(FORMS).index(form))
    families = [family for family in shipped().catalog.families if not family.from_user]
    verdicts, events = Counter(), 0
    for family in random.choice(families, 2):
        model = random.choice(list(family.models))
        # A torque at the motor needs an efficiency, which not every catalog gives.
        model = "RA-40EC-121" if form.startswith("converted") else model
        watched = Watched(model, **FORMS[form])
        ledger, now_ns, checks = watched.ledger, at(0), watched.profile.pack.checks
        lookout = Lookout(ledger)
        for samples in eventful(random, watched, 80):
            now_ns = max(now_ns, samples.time_ns.item(-1))
            for piece in pieces_of(form, samples, watched.profile.drive.ratio):
                urgency = lookout.see(piece, now_ns)
                take_pieces(ledger, [(0, piece)], now_ns)
                changed = {event.alert.rule for event in ledger.drain().events} & checks.keys()
                verdicts[urgency] += 1
                events += len(changed)
                if urgency == Urgency.MINUTE_ENDED:
                    changed = {rule for rule in changed if "window" not in checks[rule].spec.judges}
                assert urgency >= Urgency.UNSURE or changed <= CREEPING, (model, piece)
                # The lookout lives on while the pieces wait, and is made anew after a counting.
                if urgency >= Urgency.UNSURE or random.random() < 0.1:
                    lookout = Lookout(ledger)
    assert events > 2
    assert verdicts[Urgency.CALM] + verdicts[Urgency.MINUTE_ENDED] > verdicts.total() / 3


def frame(start_s, torque_nm=100, surface_c=30):
    samples = samples_at(
        start_s + np.arange(50) / 10, 10, torque_nm, surface_temperature_c=surface_c
    )
    return Piece("axis", samples, SENT)


def test_it_ranks_a_collision_above_a_resend_and_that_above_the_end_of_a_minute():
    lookout = Lookout(Watched().send(frame(0).readings).ledger)
    pieces = frame(5), frame(58), frame(58), frame(70, torque_nm=900)
    assert [lookout.see(piece, at(80)) for piece in pieces] == list(Urgency)


def test_an_alert_that_only_goes_on_is_not_urgent_and_calm_frames_wait_until_it_can_end():
    hot = Watched().send(frame(0, surface_c=70).readings)
    assert hot.alert("surface_temperature").severity == "critical"
    assert Lookout(hot.ledger).see(frame(5, surface_c=70), at(80)) == Urgency.UNSURE
    lookout = Lookout(hot.ledger)
    # It ends after 60 s back within its limit.
    assert [lookout.see(frame(s), at(80)) for s in (5, 61)] == [Urgency.CALM, Urgency.UNSURE]


def test_axes_whose_values_are_scaled_differently_do_not_share_their_bounds():
    # 100 Nm is calm, and 1,000 Nm is a collision.
    ledgers = [Watched(conversion={"torque": {"scale": scale}}).ledger for scale in (1, 10)]
    assert [Lookout(each).see(frame(0), at(5)) for each in ledgers] == [
        Urgency.CALM,
        Urgency.URGENT,
    ]


@pytest.mark.parametrize(("counted_s", "asks_s"), [(60, 63), (58, 64)])
def test_tags_ask_for_a_window_only_once_their_aligner_lets_its_end_go(counted_s, asks_s):
    def tags(time_s):
        return Piece("axis", [SignalReading(name, at(time_s), 10) for name in (MOTION, TORQUE)], ())

    ledger = Watched(signals={**FORMS["tags"]["signals"], "max_disorder_s": 3}).ledger
    for time_s in range(50, counted_s + 1):
        take_pieces(ledger, [(0, tags(time_s))], at(time_s))
    lookout = Lookout(ledger)
    *before, last = [lookout.see(tags(t), at(t)) for t in range(counted_s + 1, asks_s + 1)]
    assert (set(before), last) == ({Urgency.CALM}, Urgency.MINUTE_ENDED)


def test_the_first_frame_after_a_silence_does_not_wait():
    silent = Watched(silent_after_s=20).send(frame(0).readings).wait_until(40)
    assert silent.alert("silent_axis")
    assert Lookout(silent.ledger).see(frame(40), at(45)) == Urgency.UNSURE
