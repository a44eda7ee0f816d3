import pytest
from hypothesis import given
from hypothesis import strategies as st

from gearwarden.errors import InputError
from gearwarden.reports.brief import Brief
from gearwarden.reports.unit_systems import INCH_POUND, METRIC
from gearwarden.v1 import selection_pb2 as pb
from gearwarden.web.duty_form import DutyForm

# One inch-pound unit in metric ones, from NIST Special Publication 811, appendix B.
FACTORS = {
    "emergency_stop.torque_nm": 0.1129848,
    "external_load.radial_n": 4.448222,
    "external_load.radial_arm_mm": 25.4,
    "load_inertia_kgm2": 2.926397e-4,
    "altitude_m": 0.3048,
    "filter.max_mass_kg": 0.4535924,
    "filter.min_tilting_rigidity_nm_per_arcmin": 0.1129848,
    "emergency_stop.speed_rpm": 1,
}
FIGURE = {"figures[0].model": "RA-20EA", "figures[0].name": "allowable_thrust_n"}


def read(form):
    request = form.request()
    assert not form.errors
    return DutyForm.showing(Brief(request)).values


def in_inches(typed):
    return DutyForm.typed(typed | {"units": "inch-pound"})


def test_each_kind_of_amount_is_read_in_the_forms_units():
    metric = read(in_inches(dict.fromkeys(FACTORS, "1") | {"ambient_c": "104"}))
    assert {name: float(metric[name]) for name in FACTORS} == pytest.approx(FACTORS, rel=1e-5)
    assert metric["ambient_c"] == "40"


def test_switching_converts_every_number_hidden_ones_too():
    typed = {"segments[0].torque_nm": "171,4", "mechanism.lead_mm": "25.4", "ambient_c": "0"}
    form = DutyForm.typed(typed | FIGURE | {"figures[0].value": "2500", "motion": "quick"})
    assert form.switch(INCH_POUND)
    names = [*typed, "figures[0].value"]
    assert [form.values[name] for name in names] == ["1517.02", "1", "32", "562.022 lbf"]
    assert form.switch(METRIC)
    assert [form.values[name] for name in names] == ["171.4", "25.4", "0", "2500"]


def test_a_number_that_cannot_be_read_stops_the_whole_switch():
    form = DutyForm.typed({"segments[0].torque_nm": "1,234", "ambient_c": "20"})
    assert not form.switch(INCH_POUND)
    assert (form.units, form.values["ambient_c"]) == (METRIC, "20")
    assert form.errors.keys() == {"", "segments[0].torque_nm"}
    with pytest.raises(InputError, match="units: should be metric or inch-pound"):
        DutyForm.typed({"units": "imperial"})


@pytest.mark.parametrize("text", ["0.748031", "19 mm", "19mm"])
def test_a_metric_shaft_stays_exact(text):
    assert in_inches({"motor.shaft_mm": text}).request().duty.motor.shaft_mm == 19


@pytest.mark.parametrize(
    ("name", "text", "metric"),
    [
        ("emergency_stop.torque_nm", "1000 lbf-in", 112.9848),
        ("emergency_stop.torque_nm", "1000 lbf in", 112.9848),
        ("load_inertia_kgm2", "1000 lb.in^2", 0.2926397),
        ("load_inertia_kgm2", "53.1 kgm2", 53.1),
    ],
)
def test_a_unit_can_be_typed_on_any_keyboard(name, text, metric):
    assert float(read(in_inches({name: text}))[name]) == pytest.approx(metric, rel=1e-5)


@pytest.mark.parametrize("units", ["metric", "inch-pound"])
@pytest.mark.parametrize("text", ["2'", '2"', "2 ft", "2 m", "2 cm"])
def test_a_length_in_another_unit_is_never_read_in_the_fields(units, text):
    form = DutyForm.typed({"external_load.radial_arm_mm": text, "units": units})
    form.request()
    assert form.errors.keys() == {"external_load.radial_arm_mm"}


def test_every_usual_metric_size_is_exact_after_a_switch():
    for size_mm in (n / 2 for n in range(1, 800)):
        assert INCH_POUND.metric(float(METRIC.retyped(size_mm, "mm", INCH_POUND)), "mm") == size_mm
    assert METRIC.retyped(112.985, "Nm", INCH_POUND) == "1000"


def test_a_figure_needs_its_unit_where_its_name_and_the_page_disagree():
    form = in_inches(FIGURE | {"figures[0].value": "500"})
    form.request()
    assert form.errors == {"figures[0].value": "add its unit: 500 lbf, or 500 N"}
    value = read(in_inches(FIGURE | {"figures[0].value": "500 lbf"}))["figures[0].value"]
    assert float(value) == pytest.approx(2224.11, rel=1e-5)


def test_a_limit_in_an_error_is_in_the_forms_units():
    form = in_inches({"ambient_c": "5000"})
    form.blame(InputError("duty.ambient_c", "should be less than or equal to 2000"))
    assert form.errors == {"ambient_c": "should be less than or equal to 3,632 °F"}


@given(st.integers(-99_999, 99_999), st.integers(-3, 0), st.sampled_from([*FACTORS, "ambient_c"]))
def test_switching_there_and_back_gives_what_was_typed(digits, power, name):
    for here, there in ((METRIC, INCH_POUND), (INCH_POUND, METRIC)):
        text = f"{digits}e{power}"
        form = DutyForm.typed({name: text, "units": here.name})
        assert form.switch(there)
        assert form.switch(here)
        # Six digits of °F hold fewer of a temperature near 0 °C.
        slack = 1e-4 if name == "ambient_c" else 0
        assert float(form.values[name]) == pytest.approx(float(text), rel=1e-5, abs=slack)


@given(st.floats(1e-6, 1e9))
def test_a_link_that_is_shown_in_inches_and_sent_again_is_the_same_duty(amount):
    request = pb.SelectRequest(duty={"load_inertia_kgm2": amount})
    again = DutyForm.showing(Brief(request), INCH_POUND).request()
    assert again.duty.load_inertia_kgm2 == pytest.approx(amount, rel=1e-5)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("It is 1,000 Nm, or 2.5 kg.", "It is 8,851 lbf·in, or 5.512 lb."),
        ("Lower it from 50 to 40 °C.", "Lower it from 122 to 104 °F."),
        ("Down to -30 °C", "Down to -22 °F"),
        ("100 Nm/arcmin, 2e-05 kg·m²", "885.1 lbf·in/arcmin, 0.06834 lb·in²"),
        ("RV-25N, RA-20 N, 5 minutes, 60 to 70 %, 3 m/s", None),
    ],
)
def test_amounts_in_a_sentence_are_converted(text, expected):
    assert INCH_POUND.prose(text) == (expected or text)


def test_a_segments_own_bearing_load_survives_the_form():
    loads = [{"radial_n": 900, "radial_arm_mm": 40}, {}]
    segments = [{"time_s": 1, "speed_rpm": 5, "torque_nm": 9, "external_load": e} for e in loads]
    request = pb.SelectRequest(duty={"segments": segments})
    assert DutyForm.showing(Brief(request)).request() == request
