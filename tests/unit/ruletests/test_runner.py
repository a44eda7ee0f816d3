"""The runner must be able to fail: each kind of wrong expectation is reported."""

import pytest
import yaml
from click.testing import CliRunner

from gearwarden import datafiles
from gearwarden.cli.rules import rules
from gearwarden.errors import InputError
from gearwarden.rulebook.library import load_library
from gearwarden.ruletests.runner import Runner

SITE_PACK = """
format_version: 1
pack: site
title: A plant's own limit
cites: Plant standard
applies_to: [nabtesco-ra]
checks:
  - {id: site_torque, like: accel_torque, limit: "300", source: clause 1}
"""


def sizing(torque_nm, **expect):
    segments = [{"time_s": 1, "speed_rpm": 15, "torque_nm": torque_nm}]
    return {"name": "t", "model": "RA-20EA-160", "duty": {"segments": segments}, "expect": expect}


def hot_axis(**step):
    return {
        "name": "t",
        "model": "RA-20EA-160",
        "axis": {"delivered": "2025-12-01"},
        "timeline": [{"send": [{"time_s": 10, "surface_temperature_c": 61}], **step}],
    }


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("site")
    (path / "rules.yaml").write_text(SITE_PACK)
    return path


@pytest.fixture(scope="module")
def library(folder):
    return load_library(rule_roots=[*datafiles.folders("rules"), folder])


@pytest.fixture
def runner_of(folder, library):
    def write(*tests):
        text = yaml.safe_dump({"format_version": 1, "tests": list(tests)})
        (folder / "tests.yaml").write_text(text)
        return Runner(library)

    return write


@pytest.mark.parametrize(
    ("test", "fault"),
    [
        (sizing(167, verdict="FAIL"), "verdict: expected FAIL, found PASS"),
        (sizing(301, checks={"site_torque": "PASS"}), "expected PASS, found FAIL"),
        (sizing(167, checks={"site_torqe": "PASS"}), "no such check"),
        (sizing(167, checks={"moment": "PASS"}), "expected PASS, found SKIPPED"),
        (sizing(167, limits={"site_torque": 301}), "expected 301, found 300"),
        (sizing(167, quantities={"life_moving_h": 6013}), "expected 6013, found 6000"),
        (sizing(167, quantities={"life_h": 6000}), "found nan"),
        (sizing(167, order_code="RA-40EA-80"), "order code"),
        (sizing(167, notes=["grease_inspection"]), "note"),
        (sizing(167, message_has={"site_torque": "999"}), "expected to find '999'"),
        (hot_axis(expect={"checks": {"surface_temperature": "PASS"}}), "found FAIL"),
        (hot_axis(expect={"checks": {"altitude": "PASS"}}), "no such check"),
        (hot_axis(expect={"alerts": {"surface_temperature": "none"}}), "found critical"),
        (hot_axis(expect={"alerts": {"surface_temp": "none"}}), "no such rule"),
        (hot_axis(expect={"action_has": {"shock": "collision"}}), "expected to find"),
        (hot_axis(expect={"ledger": {"observed_s": 11}}), "expected 11, found 10"),
        (hot_axis(expect={"warranty": "active"}), "found at_risk"),
        (hot_axis(expect={"warranty_ends_on": "2026-12-02"}), "found 2026-12-01"),
        (hot_axis(expect={"warranty_note_has": "contract"}), "expected to find"),
        (hot_axis(acknowledge=["shock"], expect={"warranty": "at_risk"}), "no shock alert"),
    ],
)
def test_a_wrong_expectation_is_a_fault(runner_of, test, fault):
    (found,) = runner_of(test).result("site", 0).faults
    assert fault in found


def test_a_number_within_the_tolerance_passes(runner_of):
    runner = runner_of(sizing(167, quantities={"life_moving_h": 6011}))
    assert runner.result("site", 0).faults == []


@pytest.mark.parametrize(
    ("test", "cause"),
    [
        (sizing(167), "expects nothing"),
        (hot_axis(), "expects nothing"),
        (sizing(167, verdit="PASS"), "verdict"),
        (sizing(167, verdict="PASS") | hot_axis(), "either"),
        (sizing(167, verdict="PASS") | {"model": "RA-20EA-99"}, "RA-20EA-104"),
        (hot_axis(repeat=1_000_000, expect={"warranty": "active"}), "sends too much"),
        (hot_axis(expect={"warranty": "active"}) | {"axis": {"deliverd": 1}}, "delivered"),
    ],
)
def test_a_bad_test_is_refused_with_its_place(runner_of, test, cause):
    with pytest.raises(InputError, match=r"tests\.yaml:\d+") as raised:
        runner_of(test).results("site")
    assert cause in str(raised.value)


WITHIN = sizing(300, checks={"site_torque": "PASS"})
BEYOND = sizing(301, checks={"site_torque": "FAIL"})
WRONGLY_BEYOND = sizing(300, checks={"site_torque": "FAIL"})


@pytest.mark.parametrize(
    ("tests", "lacking"),
    [
        ([WITHIN, BEYOND], []),
        ([WITHIN], ["site_torque"]),
        ([BEYOND], ["site_torque"]),
        ([WITHIN, WRONGLY_BEYOND], ["site_torque"]),
    ],
)
def test_only_a_met_expectation_covers_a_side(runner_of, tests, lacking):
    assert runner_of(*tests).one_sided("site") == lacking


@pytest.mark.parametrize(
    ("tests", "options", "status", "words"),
    [
        ([WITHIN], [], 0, "not tested on both sides of the limit: site_torque"),
        ([WITHIN], ["--both-sides"], 1, "1 passed, 0 failed"),
        ([WITHIN, BEYOND], ["--both-sides"], 0, "2 passed, 0 failed"),
        ([WITHIN, WRONGLY_BEYOND], [], 1, "expected FAIL, found PASS"),
    ],
)
def test_the_command_exits_with_what_it_found(runner_of, folder, tests, options, status, words):
    runner_of(*tests)
    result = CliRunner().invoke(
        rules, ["test", "site", *options], env={"GEARWARDEN_RULES": str(folder)}
    )
    assert (result.exit_code, words in result.output) == (status, True), result.output
