"""What is kept from one selection never shows in the next."""

import copy
import random

import numpy as np

from gearwarden.load.duty import Duty
from gearwarden.rulebook.checks import Check
from gearwarden.sizing.case import Case
from gearwarden.sizing.kept import Kept
from tests.support.sizing import example, shipped


def edited(duty, draw):
    """As in a form: one number changes, or one block comes or goes."""
    duty, whole = copy.deepcopy(duty), example("turntable")
    if draw.random() < 0.3:
        name = draw.choice([name for name in whole if name != "segments"])
        if duty.pop(name, None) is None:
            duty[name] = whole[name]
        return duty
    blocks = [
        *duty["segments"],
        *(duty[name] for name in ("motor", "emergency_stop") if name in duty),
    ]
    block = draw.choice(blocks)
    name = draw.choice([name for name in block if name not in ("count", "rated_torque_nm")])
    block[name] *= draw.uniform(0.8, 1.5)
    return duty


def test_each_of_a_run_of_duties_is_judged_as_if_it_were_the_first():
    draw, duty = random.Random(1), example("turntable")
    for family, pack in shipped().packs.items():
        rows = family.default_rows[:: len(family.default_rows) // 10]
        kept, names = Kept(pack, rows), pack.quantities.keys() - pack.formulas.per_segment
        for _ in range(8):
            load = Case.of(Duty(**(duty := edited(duty, draw)))).load
            found = [each.judged(load, Check.judge) for each in (kept, Kept(pack, rows))]
            ours, theirs = (
                ({name: scope.value(name) for name in names}, list(map(vars, outcomes)))
                for scope, outcomes in found
            )
            np.testing.assert_equal(ours, theirs)
