"""Alerts of an RA-20EA, whose limits are 412 Nm, 833 Nm, 60 °C and 85 % humidity."""

import numpy as np
import pytest

from gearwarden.errors import ConflictError
from tests.support.axes import Watched, at, samples_at


def hold(watched, start_s, end_s, torque_nm=50, **signals):
    return watched.send(samples_at(np.arange(start_s, end_s), 0, torque_nm, **signals))


def acknowledge(watched, rule):
    watched.ledger.book.acknowledge(watched.alert(rule).id, watched.now_ns, "fitter", "seen")
    return watched.settle()


def shelve(watched, rule, until_s):
    watched.ledger.book.shelve(watched.alert(rule).id, at(until_s), watched.now_ns, "fitter", "")
    return watched.settle()


def test_a_noisy_temperature_makes_one_alert():
    noise_c = np.random.default_rng(1).uniform(-1.5, 1.5, 1000)
    watched = hold(Watched(), 0, 1000, surface_temperature_c=60 + noise_c)
    assert watched.history("surface_temperature") == ["fired"]
    hold(watched, 1000, 1100, surface_temperature_c=45)
    assert watched.history("surface_temperature") == ["fired", "resolved"]


def test_an_alert_gives_the_value_the_limit_the_source_and_the_action():
    alert = hold(Watched(), 0, 5, surface_temperature_c=66).alert("surface_temperature")
    assert (alert.axis_id, alert.value, alert.limit, alert.unit) == ("axis", 66, 60, "°C")
    assert "Nabtesco" in alert.source
    assert "cool" in alert.action


def test_a_delayed_check_is_pending_and_unannounced_until_its_delay_is_over():
    watched = hold(Watched(), 0, 20, humidity_percent=90)
    assert (watched.alert("humidity").state, watched.history("humidity")) == ("pending", [])
    with pytest.raises(ConflictError, match="not fired yet"):
        acknowledge(watched, "humidity")
    assert hold(watched, 20, 40, humidity_percent=90).history("humidity") == ["fired"]


def test_an_overload_latches_until_it_is_acknowledged():
    watched = hold(hold(Watched(silent_after_s=1e9), 0, 1, 900), 1, 600).wait_until(86_400)
    assert watched.history("momentary_torque") == ["fired"]
    acknowledge(watched, "momentary_torque").wait_until(86_500)
    assert watched.history("momentary_torque") == ["fired", "acknowledged", "resolved"]


def test_a_shock_after_an_acknowledged_one_is_a_new_alert():
    watched = acknowledge(hold(hold(Watched(), 0, 1, 500), 1, 5), "shock")
    first_id = watched.alert("shock").id
    assert hold(watched, 5, 6, 500).alert("shock").id != first_id
    assert watched.history("shock") == ["fired", "acknowledged", "resolved", "fired"]


@pytest.mark.parametrize("quieten", [acknowledge, lambda w, rule: shelve(w, rule, 10**6)])
def test_a_rise_in_severity_alerts_again(quieten):
    watched = quieten(Watched(hours_run=19_999.9), "grease")
    alert = hold(watched, 0, 600).alert("grease")
    assert (alert.state, alert.severity) == ("firing", "critical")
    assert watched.history("grease")[-1] == "escalated"


def test_a_shelved_alert_comes_back_without_telemetry():
    watched = shelve(Watched(hours_run=19_500), "grease", 3600)
    assert watched.wait_until(3599).alert("grease").state == "shelved"
    assert watched.wait_until(3600).alert("grease").state == "firing"


def test_silence_raises_an_alert_that_telemetry_resolves():
    watched = hold(Watched(silent_after_s=60), 0, 10)
    assert watched.wait_until(68).history("silent_axis") == []
    assert watched.wait_until(71).history("silent_axis") == ["fired"]
    assert hold(watched, 80, 81).history("silent_axis") == ["fired", "resolved"]


def test_the_warranty_runs_out_by_the_calendar_alone():
    watched = Watched(delivered="2025-05-01")  # 60 days are left
    states = [watched.wait_until(day * 86_400).status.warranty_state for day in (29, 30, 59, 60)]
    assert states == ["active", "ending_soon", "ending_soon", "ended"]
    assert watched.history("warranty_ending") == ["fired", "resolved"]
    assert watched.history("warranty_ended") == ["fired"]


def test_an_excursion_is_kept_with_the_samples_around_it_across_frames():
    trace = samples_at(np.arange(100), 7, np.where(np.isin(np.arange(100), (50, 51)), 900, 10))
    watched = Watched(delivered="2026-01-01").send(trace[:50]).send(trace[50:51]).send(trace[51:])
    excursion = next(e for e in watched.ledger.archive.excursions if e.check == "momentary_torque")
    assert (excursion.start_ns, excursion.value, excursion.limit) == (at(50), 900, 833)
    assert excursion.outside_ratings
    assert excursion.under_warranty
    assert [time_ns for time_ns, _, _ in excursion.trace] == [at(s) for s in range(40, 80)]
    assert watched.status.warranty_state == "at_risk"


@pytest.mark.parametrize("calm_before_acknowledging", [True, False])
def test_an_overload_soon_after_an_acknowledged_one_alerts_again(calm_before_acknowledging):
    torques_nm = [900, 50, 50, 900]
    split = 3 if calm_before_acknowledging else 1
    trace = samples_at(range(4), 0, torques_nm)
    watched = acknowledge(Watched().send(trace[:split]), "momentary_torque").send(trace[split:])
    assert watched.history("momentary_torque") == ["fired", "acknowledged", "resolved", "fired"]


@pytest.mark.parametrize(("delivered", "covered"), [("2025-03-03", True), ("2025-03-02", False)])
def test_an_excursion_is_under_warranty_by_its_own_date(delivered, covered):
    week_s = 7 * 86_400
    watched = Watched(now_s=week_s, delivered=delivered).send(samples_at([0], 0, 900), now_s=week_s)
    assert {e.under_warranty for e in watched.ledger.archive.excursions} == {covered}
