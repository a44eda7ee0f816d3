"""What must hold of any duty, over the whole shipped catalog."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from gearwarden.messages.selection import check_response
from gearwarden.rulebook.decisions import Verdict
from gearwarden.sizing.check import check
from gearwarden.sizing.filters import Filter
from gearwarden.sizing.judgement import Judgement
from gearwarden.sizing.select import select
from tests.support.sizing import case, example, shipped


def sizes(low, high):
    """Evenly over the decades, so that small and large frames both come near their limits."""
    return st.integers(0, 1000).map(lambda step: low * (high / low) ** (step / 1000))


def mapping(required, **optional):
    return st.fixed_dictionaries(required, optional=optional)


SIGNS = st.sampled_from([1, -1])
FORCES = mapping(
    {"radial_n": sizes(10, 2e4), "radial_arm_mm": sizes(1, 400)},
    axial_n=sizes(10, 2e4),
    axial_arm_mm=sizes(1, 200),
)
MOVES = mapping(
    {
        "time_s": sizes(0.1, 900),
        "speed_rpm": st.builds(np.multiply, SIGNS, sizes(1, 70)),
        "torque_nm": st.builds(np.multiply, SIGNS, sizes(2, 4000)),
    },
    external_load=FORCES,
)
PAUSES = mapping({"time_s": sizes(0.1, 900), "speed_rpm": st.just(0), "torque_nm": sizes(1, 100)})
DUTIES = mapping(
    {
        "segments": st.builds(lambda a, b: [a, *b], MOVES, st.lists(MOVES | PAUSES, max_size=4)),
        "required_life": mapping({"moving_hours": sizes(100, 5e4)}),
    },
    external_load=FORCES,
    emergency_stop=mapping(
        {"torque_nm": sizes(10, 2e4), "speed_rpm": sizes(1, 50), "time_s": sizes(0.01, 1)},
        count=sizes(1, 1e4),
        moment_nm=sizes(10, 1e4),
    ),
    motor=mapping(
        {"rated_torque_nm": sizes(0.3, 30), "max_torque_nm": sizes(1, 90)},
        max_speed_rpm=sizes(1500, 6000),
        shaft_mm=st.sampled_from([8, 19, 24]),
    ),
    load_inertia_kgm2=sizes(0.1, 100),
    reliability_percent=st.sampled_from([90, 95, 99]),
    max_tilt_arcmin=sizes(0.2, 5),
)


def examples(count):
    return settings(max_examples=count)


def judgements(duty):
    return [
        Judgement(pack, family.default_rows, case(duty)) for family, pack in shipped().packs.items()
    ]


def more_load(duty, kind, factor):
    if kind == "all":
        return duty | {"safety_factor": factor}
    first, *rest = duty["segments"]
    if kind == "one torque":
        first = first | {"torque_nm": first["torque_nm"] * factor}
        return duty | {"segments": [first, *rest]}
    load = first.get("external_load") or duty.get("external_load")
    load = load and load | {kind: load.get(kind, 0) * factor}
    return duty | {"segments": [first | {"external_load": load}, *rest]}


@examples(30)
@given(DUTIES, st.sampled_from(["all", "one torque", "radial_n", "axial_n"]), sizes(1.01, 4))
def test_more_load_never_lengthens_life_or_turns_a_failure_into_a_pass(duty, kind, factor):
    for before, after in zip(
        judgements(duty), judgements(more_load(duty, kind, factor)), strict=True
    ):
        life_h, later_h = (each.scope.value("life_moving_h") for each in (before, after))
        assert not np.any(later_h > life_h * (1 + 1e-12))
        assert np.all(after.verdicts[before.verdicts == Verdict.FAIL] == Verdict.FAIL)


@examples(15)
@given(DUTIES, st.integers(0, 4), st.floats(0.01, 0.99))
def test_splitting_a_segment_changes_nothing(duty, which, share):
    cycle = list(duty["segments"])
    which %= len(cycle)
    whole = cycle[which]
    cycle[which : which + 1] = [whole | {"time_s": whole["time_s"] * s} for s in (share, 1 - share)]
    for before, after in zip(judgements(duty), judgements(duty | {"segments": cycle}), strict=True):
        np.testing.assert_array_equal(before.statuses, after.statuses)
        for name in before.pack.quantities.keys() - before.pack.formulas.per_segment:
            values = (each.scope.value(name) for each in (before, after))
            np.testing.assert_allclose(*values, rtol=1e-9, err_msg=name)


@examples(3)
@given(DUTIES, st.sampled_from([Filter(), Filter(max_mass_kg=12), Filter(right_angle=True)]))
def test_check_repeats_what_select_says_of_each_frame(duty, wanted):
    stated = case(duty)
    selection = select(shipped(), stated, wanted)
    for candidate in selection.candidates:
        assert check_response(check(shipped(), candidate.order_code, stated)) == check_response(
            candidate
        )
    for rejection in selection.rejected:
        result = check(shipped(), rejection.order_code, stated)
        failed = {each.id: each.message for each in result.checks if each.status.name == "FAIL"}
        assert failed == {each.id: each.message for each in rejection.checks}


def test_select_and_check_agree_on_every_model():
    """Check judges the variants that a code finds. To be quick, a few dozen models that have
    nothing to do with each other share each judgement here."""
    stated = case(example("turntable"))
    best = {}
    for family, pack in shipped().packs.items():
        together = Judgement(pack, family.default_rows, stated)
        found = [shipped().catalog.find(code).rows for code in family.models]
        assert sorted(np.concatenate(found)) == family.default_rows.tolist()
        for start in range(min(len(found), 100)):
            apart = Judgement(pack, np.concatenate(found[start::100]), stated)
            positions = np.searchsorted(together.rows, apart.rows)
            np.testing.assert_array_equal(apart.statuses, together.statuses[:, positions])
            for row, verdict in zip(apart.rows, apart.verdicts, strict=True):
                frame = family.word("frame", row)
                best[frame] = min(best.get(frame, Verdict.FAIL), verdict)
    selection = select(shipped(), stated, Filter())
    selected = dict.fromkeys((each.frame for each in selection.rejected), Verdict.FAIL)
    assert selected | {each.frame: each.verdict for each in selection.candidates} == best
