"""When waiting axes are folded, and which offsets that frees, on a simulated clock."""

import itertools
import random
from types import SimpleNamespace

import pytest

from gearwarden.intake.lookout import Urgency
from gearwarden.intake.messages.piece import Piece
from gearwarden.monitor.counter import Rejection
from gearwarden.monitor.pace import Pace
from gearwarden.monitor.waiting import WaitingRoom

TICK_S = 0.1


def arrive(room, axis_ids, now_s=0, sent_bytes=2000):
    records = [SimpleNamespace(serialized_value_size=sent_bytes) for _ in axis_ids]
    offsets = {0: room.next_number + len(records)}
    receipt = room.receive(records, offsets, sent_bytes * len(records), now_s)
    for number, axis_id in enumerate(axis_ids, receipt.first):
        readings = [] if axis_id.startswith("tags") else (0, 0, 0, None)
        room.add(axis_id, [(number, Piece(axis_id, readings, ()))], receipt, set())
    receipt.holds -= 1


class Worker:
    def __init__(self, fold_s):
        self.room, self.pace, self.fold_s, self.now_s = WaitingRoom(), Pace(0), fold_s, 0
        self.folds = []  # when, the longest wait, and the messages

    def tick(self, axis_ids=(), behind=False):
        until_s = self.now_s + TICK_S
        if axis_ids:
            self.pace.hear(self.now_s)
            arrive(self.room, axis_ids, self.now_s)
            self.pace.screened(axis_ids, self.now_s)
        while self.now_s < until_s and (
            chosen := self.pace.choose(self.room, self.now_s, behind=behind, full=False)
        ):
            called = self.room.call_up(chosen)
            self.now_s += self.fold_s * len(called)
            self.pace.spend(len(called), *[self.fold_s * len(called)] * 2)
            for each in called.values():
                self.folds.append((self.now_s, self.now_s - each.receipt.at_s, len(each.arrivals)))
            self.room.dismiss(called, [])
            self.room.forget(self.room.settled())
        self.now_s = max(self.now_s, until_s)

    def run(self, axes, every_s, lasting_s):
        """The axes send in turn."""
        sent = 0
        while self.now_s < lasting_s:
            due = int(self.now_s * axes / every_s)
            self.tick([str(n % axes) for n in range(sent, due)])
            sent = due
        return self


@pytest.mark.parametrize(("axes", "fold_s"), [(500, 0.002), (500, 0.02)])
def test_no_axis_of_a_large_fleet_is_30_s_stale_and_each_fold_has_several_frames(axes, fold_s):
    folds = Worker(fold_s).run(axes, every_s=5, lasting_s=130).folds
    assert max(waited_s for _, waited_s, _ in folds) < 29
    frames = [count for at_s, _, count in folds if at_s > 60]
    assert sum(frames) / len(frames) > 4.5


def test_a_small_fleet_waits_under_a_second_even_on_a_slow_machine():
    folds = Worker(fold_s=0.005).run(60, every_s=0.2, lasting_s=60).folds
    assert max(waited_s for _, waited_s, _ in folds) < 1


def test_a_fleet_in_between_keeps_to_the_budget():
    folds = Worker(fold_s=0.002).run(100, every_s=1, lasting_s=130).folds
    late = [waited_s for at_s, waited_s, _ in folds if at_s > 70]
    assert len(late) * 0.002 / 60 == pytest.approx(0.02, rel=0.2)
    assert max(late) < 15


def test_a_fleet_too_large_for_the_budget_to_help_does_not_spend_it():
    folds = Worker(fold_s=0.0001).run(1000, every_s=5, lasting_s=130).folds
    assert min(waited_s for at_s, waited_s, _ in folds if at_s > 10) > 24


@pytest.mark.parametrize(("axes", "waits"), [(20, False), (1000, True)])
def test_ends_of_minutes_gather_for_half_a_second_in_a_large_fleet(axes, waits):
    worker = Worker(fold_s=0.002).run(axes, every_s=5, lasting_s=10)
    room, pace, now_s = worker.room, worker.pace, worker.now_s
    pace.hear(now_s)
    arrive(room, ["ended"], now_s)
    room.press("ended", Urgency.MINUTE_ENDED, now_s)
    assert ("ended" not in pace.choose(room, now_s + 0.4, behind=False, full=False)) == waits
    assert "ended" in pace.choose(room, now_s + 0.6, behind=False, full=False)


def test_aligned_readings_wait_for_the_next_fold_only_while_a_large_fleet_goes_on_sending():
    small, large = (Worker(fold_s=0.002).run(axes, every_s=1, lasting_s=5) for axes in (20, 1000))
    assert small.pace.patience_s(0.4, small.now_s) < 1
    assert large.pace.patience_s(0.4, large.now_s + 5) < 1
    assert 15 < large.pace.patience_s(0.4, large.now_s) == large.pace.patience_s(27, 99) <= 20


def test_tags_are_folded_five_seconds_sooner_as_a_fold_leaves_their_last_seconds():
    worker, longest_s = Worker(fold_s=0.002), {}
    for kind in ("tags", "rows"):
        worker.folds = []
        for tick in range(600):
            worker.tick([f"{kind} {n}" for n in range(tick % 10, 1000, 10)])
        longest_s[kind] = max(waited_s for _, waited_s, _ in worker.folds)
    assert longest_s == pytest.approx({"tags": 22, "rows": 27}, abs=0.9)


def test_tags_that_keep_a_worker_busy_leave_the_others_their_turn():
    worker = Worker(fold_s=0.02)
    fleet = [f"{'tags' if n % 20 else 'rows'} {n}" for n in range(1000)]
    while worker.now_s < 150:
        worker.tick(fleet if len(worker.room.waiters) < 900 else fleet[:1])
    assert max(waited_s for _, waited_s, _ in worker.folds) < 29
    assert worker.room.receipts[0].at_s > 120


def test_a_message_has_waited_only_while_kafka_was_read_to_its_end():
    room = WaitingRoom()
    for now_s in range(10):
        arrive(room, "ab", now_s)
    assert room.waited()(3 * 10**9) == 0
    room.read_to_s = 7
    waited = room.waited()
    room.read_to_s = 9
    assert (waited(3 * 10**9), waited(8 * 10**9)) == (10, 0)


def test_a_backlog_is_folded_once_it_has_been_read_although_more_keeps_coming():
    worker, fleet = Worker(fold_s=0.002).run(1000, 5, 10), list(map(str, range(1000)))
    worker.folds = []
    for _ in range(20):
        worker.tick(fleet, behind=True)
    assert worker.folds == []
    for n in range(25):
        worker.tick([f"live {n}"])
    assert worker.room.waiters.keys().isdisjoint(fleet)


def test_all_is_folded_when_the_senders_stop_but_not_between_their_bursts():
    worker, fleet = Worker(fold_s=0.001), list(map(str, range(1000)))
    for tick in range(1000):
        worker.tick(fleet if tick % 50 == 0 else ())
    frames = [count for at_s, _, count in worker.folds if at_s > 40]
    assert sum(frames) / len(frames) > 4
    for _ in range(50):
        worker.tick()
    assert not worker.room.receipts


def test_the_more_pressing_go_first_and_urgent_ones_apart():
    room, pace = WaitingRoom(), Pace(0)
    arrive(room, [each.name for each in Urgency] + ["asked"])
    for each in Urgency:
        room.press(each.name, each, 0)
    room.asked["asked"] = 0
    assert pace.urgent(room) == ["URGENT"]
    assert pace.choose(room, 0, behind=True, full=False) == ["asked"]
    order = ["asked", "UNSURE", "MINUTE_ENDED", "CALM"]
    assert pace.choose(room, 0, behind=False, full=False) == order


@pytest.mark.parametrize("seed", range(20))
def test_an_offset_is_free_only_when_all_before_it_are_folded(seed):
    chance, room = random.Random(seed), WaitingRoom()
    unfolded, rejected, letters, folding = set(), set(), set(), []
    for step in itertools.count():
        if step < 200 and chance.random() < 0.4:
            first = room.next_number
            arrive(room, chance.choices("abcdef", k=3), sent_bytes=chance.choice((100, 2000)))
            unfolded |= set(range(first, room.next_number))
        if chance.random() < 0.5 and (free := list(room.free(room.waiters))):
            folding.append(room.call_up([chance.choice(free)]))
        if folding and chance.random() < 0.5:
            called = folding.pop(chance.randrange(len(folding)))
            numbers = {number for each in called.values() for number, _ in each.arrivals}
            bad = {number for number in numbers if chance.random() < 0.2}
            room.dismiss(called, [Rejection(number, "too_late", "") for number in bad])
            unfolded, rejected = unfolded - numbers, rejected | bad
        for receipt in (settled := room.settled()):
            assert receipt.next_offsets[0] <= min(unfolded, default=room.next_number)
            numbers = [each.message_number for each in receipt.rejections]
            letters |= {n for n in numbers if receipt.records[n - receipt.first]}
        room.forget(settled)
        if step > 200 and not unfolded:
            break
    assert (letters, room.size_bytes, len(room.receipts)) == (rejected, 0, 0)
