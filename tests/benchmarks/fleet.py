"""A simulated fleet of mixed vendors, with an hour and a half of history, and its telemetry."""

import asyncio
import datetime
import json
import time
from dataclasses import replace

import numpy as np

from gearwarden.broker.publisher import publishing
from gearwarden.intake.formats.frames import encode_pieces
from gearwarden.intake.messages.piece import Piece
from gearwarden.intake.signals.readings import MOTION, TORQUE, SignalReading
from gearwarden.ledger import stored
from gearwarden.ledger.axis import Axis
from gearwarden.ledger.ledger import Ledger
from gearwarden.ledger.profile import Profile
from gearwarden.load.samples import SECOND_NS, Frames, Samples
from gearwarden.store.ledgers import Write
from gearwarden.store.store import Store
from gearwarden.v1.telemetry_pb2 import TelemetryFrame
from tests.support.sizing import shipped

MODELS = ("RA-40EC-121", "PQ050MS-81", "XQ060MA-71", "QXB-80E-121", "SWG-UO-25-100")
# For each model, above its momentary torque and below what is held apart as beyond belief.
COLLISIONS_NM = (4000, 4000, 4000, 8000, 1000)
FRAME_SAMPLES, PERIOD_NS = 500, SECOND_NS // 100
HISTORY_NS = 90 * 60 * SECOND_NS
CYCLE_SAMPLES = 20 * FRAME_SAMPLES
TAGS = {"speed": "Speed", "torque": "Torque", "surface_temperature": "Temperature"}


class Fleet:
    """Sample 0 is the first after the history. A `tagged` fleet's axes name Kepware tags."""

    def __init__(self, size, period_ns=PERIOD_NS, tagged=False):
        self.period_ns, self.tagged = period_ns, tagged
        self.history_samples = HISTORY_NS // period_ns
        self.collisions = {}  # the sample that has one, by the axis's number
        self.ids = [f"line{n // 60}.robot{n // 6}.j{n % 6 + 1}" for n in range(size)]
        self.start_ns = (time.time_ns() // SECOND_NS - 3600) * SECOND_NS
        self._cycles = [self._cycle(model) for model in MODELS]
        self._frames = {}

    def samples(self, number, first, end):
        index = np.arange(first, end)
        speed, torque, surface = self._cycles[number % len(MODELS)][:, index % CYCLE_SAMPLES]
        time_ns = self.start_ns + index * self.period_ns
        return Samples(time_ns, speed, torque, {"surface_temperature_c": surface})

    def frame(self, number, count):
        """Protobuf messages concatenate, so the costly part is made once for each model."""
        key = (number % len(MODELS), count)
        if key not in self._frames:
            part = self.samples(number, count * FRAME_SAMPLES, (count + 1) * FRAME_SAMPLES)
            columns = {"time_ns": part.time_ns, "speed_rpm": part.speed_rpm}
            columns |= {"torque_nm": part.torque_nm, **part.optional}
            body = TelemetryFrame(**{name: values.tolist() for name, values in columns.items()})
            self._frames = {k: v for k, v in self._frames.items() if k[1] == count}
            self._frames[key] = body.SerializeToString()
        return TelemetryFrame(axis_id=self.ids[number]).SerializeToString() + self._frames[key]

    def frames(self, first, end):
        for count in range(first, end):
            for number, axis_id in enumerate(self.ids):
                yield axis_id.encode(), self.frame(number, count)

    def json_samples(self, first, end):
        for index in range(first, end):
            bodies = [self._json(self.samples(n, index, index + 1)) for n in range(len(MODELS))]
            for number, axis_id in enumerate(self.ids):
                body = bodies[number % len(MODELS)]
                yield axis_id.encode(), f'{{"axis_id": "{axis_id}", {body[1:]}'.encode()

    def kepware_tags(self, first, end):
        """One tag in each message, with the tag as its key."""
        for index in range(first, end):
            rows = [self.samples(n, index, index + 1) for n in range(len(MODELS))]
            time_ms = int(rows[0].time_ns[0]) // 10**6
            values = [
                (r.speed_rpm[0], r.torque_nm[0], *r.optional["surface_temperature_c"]) for r in rows
            ]
            for number, axis_id in enumerate(self.ids):
                for name, value in zip(TAGS.values(), values[number % len(MODELS)], strict=True):
                    item = f'{{"id":"{axis_id}.{name}","v":{value},"q":true,"t":{time_ms}}}'
                    message = f'{{"timestamp":{time_ms},"values":[{item}]}}'
                    yield f"{axis_id}.{name}".encode(), message.encode()

    def relayed_tags(self, first, end):
        """The tags of one sample in each message, as a connector passes them on."""
        for index in range(first, end):
            rows = [self.samples(n, index, index + 1) for n in range(len(MODELS))]
            for number, axis_id in enumerate(self.ids):
                row = rows[number % len(MODELS)]
                values = {MOTION: row.speed_rpm, TORQUE: row.torque_nm, **row.optional}
                tags = [SignalReading(n, row.time_ns.item(), v.item()) for n, v in values.items()]
                yield axis_id.encode(), next(encode_pieces(axis_id, [Piece(axis_id, tags, ())]))

    def collided(self, place, message):
        """The message at that place among `frames` or `json_samples`, ending in a collision."""
        count, number = divmod(place, len(self.ids))
        torque_nm = COLLISIONS_NM[number % len(MODELS)]
        if message.startswith(b"{"):
            self.collisions[number] = count
            return json.dumps(json.loads(message) | {"torque_nm": float(torque_nm)}).encode()
        self.collisions[number] = (count + 1) * FRAME_SAMPLES - 1
        frame = TelemetryFrame.FromString(message)
        frame.torque_nm[-1] = torque_nm
        return frame.SerializeToString()

    def axis(self, number):
        axis_id, delivered = self.ids[number], datetime.date.today() - datetime.timedelta(days=100)
        details = {"delivered": delivered, "commissioned": delivered, "silent_after_s": 86_400}
        if self.tagged:
            details["signals"] = {key: {"tag": f"{axis_id}.{name}"} for key, name in TAGS.items()}
        return Axis(id=axis_id, model=MODELS[number % len(MODELS)], **details)

    async def register(self, settings):
        library, now_ns = shipped(), time.time_ns()

        def profile(number):
            return Profile(library, self.axis(number))

        histories = []
        for number in range(len(MODELS)):
            ledger = Ledger.opened(profile(number), now_ns)
            ledger.take(Frames.of(self.samples(number, -self.history_samples, 0)), now_ns)
            assert not ledger.notes.alerts.open, ledger.notes.alerts.open
            histories.append(stored.dump(ledger))
        async with Store(settings) as store:
            store.rules.library = library
            await store.connection.redis.set(store.connection.keys.rules_in_force, store.rules.hash)
            for start in range(0, len(self.ids), 1000):
                ledgers = [
                    stored.load(histories[n % len(MODELS)], lambda _, n=n: profile(n))
                    for n in range(start, min(start + 1000, len(self.ids)))
                ]
                assert not await store.ledgers.write(Write.of(each, {}, now_ns) for each in ledgers)

    async def assert_counted(self, settings, samples_each):
        """Against sums taken straight from the samples."""
        sums = {}
        async with Store(settings) as store:
            store.rules.library = shipped()
            for start in range(0, len(self.ids), 1000):
                found = await store.ledgers.read(self.ids[start : start + 1000])
                for number, axis_id in enumerate(self.ids[start : start + 1000], start):
                    ledger = stored.load(found[axis_id], store.rules.profile)
                    if self.tagged:  # its latest readings are stored, but wait for stragglers
                        ledger.preview(time.time_ns())
                    totals, kind = ledger.usage.totals(), number % len(MODELS)
                    if kind not in sums:
                        sent = self.samples(kind, -self.history_samples, samples_each)
                        sums[kind] = self._sums(sent[:-1], totals.life_exponent)
                    turns, load = sums[kind]
                    if (index := self.collisions.get(number, samples_each)) < samples_each - 1:
                        calm = self.samples(kind, index, index + 1)
                        hit = replace(calm, torque_nm=np.array([COLLISIONS_NM[kind]], float))
                        load += self._sums(hit, totals.life_exponent)[1]
                        load -= self._sums(calm, totals.life_exponent)[1]
                    assert totals.samples == self.history_samples + samples_each, axis_id
                    np.testing.assert_allclose((totals.turns, totals.load), (turns, load), 1e-9)

    def _sums(self, samples, life_exponent):
        speed_rpm = np.abs(samples.speed_rpm)
        turns = np.where(speed_rpm >= 0.1, speed_rpm, 0) * self.period_ns / SECOND_NS / 60
        return turns.sum(), (turns * np.abs(samples.torque_nm) ** life_exponent).sum()

    @staticmethod
    def _cycle(model):
        """Moves of 2 s in every 4 s, of varying size and with noise, inside the ratings."""
        rated_nm = Profile(shipped(), Axis(id="a", model=model)).rated_torque_nm
        random = np.random.default_rng(1)
        time_s = np.arange(CYCLE_SAMPLES) / 100
        phase, size = time_s % 4 * np.pi, random.uniform(0.5, 1, 25).repeat(400)
        speed_rpm = np.where(phase < 2 * np.pi, 18 * size * np.sin(phase), 0)
        torque_nm = rated_nm * (0.7 * size * np.cos(phase) + random.normal(0, 0.02, len(phase)))
        return np.array([speed_rpm.round(3), torque_nm.round(2), (33 + np.sin(time_s)).round(1)])

    @staticmethod
    def _json(sample):
        moment = datetime.datetime.fromtimestamp(sample.time_ns[0] / SECOND_NS, datetime.UTC)
        values = {"speed_rpm": sample.speed_rpm, "torque_nm": sample.torque_nm, **sample.optional}
        return json.dumps({"time": moment.isoformat(), **{k: v[0] for k, v in values.items()}})


def publish(settings, messages):
    async def send():
        async with publishing(settings) as publisher:
            for key, value in messages:
                await publisher.send(key, value)

    asyncio.run(send())
