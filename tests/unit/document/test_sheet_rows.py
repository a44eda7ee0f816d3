"""No row of a spreadsheet is lost without a word, and none is taken for what it is not."""

import datetime

import openpyxl
import pytest

from gearwarden.document import read_document
from gearwarden.errors import InputError
from gearwarden.intake.axes_file import read_axes, read_axes_file
from gearwarden.load.duty import Duty
from tests.support.traces import saved

TABLE = "time_s,speed_rpm,torque_nm\n0.4,9,250\n2,18,120\n"
MODEL = "RA-40EC-105"


def duty_of(folder, text, name="duty.csv"):
    return read_document(saved(folder, text, name)).parse(Duty)


def axes_of(folder, text, name="axes.csv"):
    return [entry for entry, _ in read_axes(saved(folder, text, name))]


def stated(duty):
    return duty.model_dump(exclude_unset=True, exclude={"segments"})


LIFE, FACTOR = {"required_life": {"years": 12}}, {"safety_factor": 1.4}


@pytest.mark.parametrize("above", [True, False])
@pytest.mark.parametrize(
    ("row", "meant"),
    [
        ("Required life,12 years", LIFE),
        ("Required life,12,years", LIFE),
        ("Required life,years,12", LIFE),
        ("Required life (yrs):,12", LIFE),
        ("Required life: 12 y", LIFE),
        ("Service life 12 years", LIFE),
        ("Safety factor: 1.4", FACTOR),
        (",,Safety factor = 1.4", FACTOR),
        ("Safety factor 1.4x", FACTOR),
        ("Ambient temperature,45 °C", {"ambient_c": 45}),
        ("Fixed member: Case", {"fixed_member": "case"}),
        ("Hours per day,16 h/day", {"required_life": {"hours_per_day": 16}}),
    ],
)
def test_a_setting_is_read_as_people_write_it(tmp_path, row, meant, above):
    duty = duty_of(tmp_path, f"{row}\n{TABLE}" if above else f"{TABLE}{row}\n")
    assert (stated(duty), len(duty.segments)) == (meant, 2)


@pytest.mark.parametrize("above", [True, False])
@pytest.mark.parametrize(
    "row",
    [
        "Required life,12",
        "Required life,ten years",
        "Required life,30000 h",
        "Required life (years),18 months",
        "Must last 12 years",
        "Lebensdauer: 12 Jahre",
        "SF 1.4",
        "Saftey factor: 2",
        "Use a safety factor of 2 here",
        "Safety factor: 1,4",
        "Safety factor\n1.4",
        "Safety factor,1.4,Ambient,45",
        "Turntable,,safety_factor,1.4",
        "Fixed membr,case",
        "Ambient,113 °F",
        "emergency_stop.torque_nm,2,kNm",
        "life_years,12,hours_per_day,16",
    ],
)
def test_what_looks_like_a_setting_is_never_a_title(tmp_path, row, above):
    with pytest.raises(InputError, match=r"duty.csv:\d"):
        duty_of(tmp_path, f"{row}\n{TABLE}" if above else f"{TABLE}{row}\n")


@pytest.mark.parametrize(
    ("title", "said"),
    [
        ("Indexing table", False),
        ("Exported 2026-05-04 10:30", False),
        ("Date,04.05.2026", False),
        ("Turntable 180° of line 4", True),
        ("Turntable 180°", True),
        ("Revision,3", True),
        (f"Model,{MODEL}", True),
        ("# Safety factor: 2", True),
    ],
)
def test_a_title_with_a_number_is_said(tmp_path, caplog, title, said):
    assert stated(duty_of(tmp_path, f"{title}\n{TABLE}")) == {}
    assert ("duty.csv:1: " in caplog.text) == said


def test_a_setting_beside_the_table_is_read(tmp_path):
    assert stated(duty_of(tmp_path, TABLE.replace("250", "250,,Safety factor,1.4"))) == FACTOR


def test_a_segment_may_be_named_like_a_key(tmp_path):
    duty = duty_of(tmp_path, "step,time_s,speed_rpm,torque_nm\ncount,1,9,250\nyears,2,18,120\n")
    assert ([each.torque_nm for each in duty.segments], stated(duty)) == ([250, 120], {})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('time_s,speed_rpm,torque_nm,note\n1,9,5,"lift\n2,9,900,\n', ":2: has a quote"),
        ('time_s,speed_rpm,torque_nm,note\n1,9,5,"\n2,9,900,"\n3,9,5,\n', ":2: has a quote"),
        (f"time_s,speed_rpm,torque_nm,note\n1,9,5,{'x' * 140_000}", ":2: has a cell of over"),
        (TABLE.replace("nm\n", "nm\ns,rpm,kNm\n"), "not 'kNm'"),
        (TABLE.replace("nm\n", "nm,Shock\n") + "1,1,1\n" * 60 + "1,1,1,9 Nm", "'Shock' is unknown"),
        (TABLE.replace("nm\n", "nm,\n") + "1,7,5,30", "more cells than its headings"),
    ],
    ids=lambda each: each[:30],
)
def test_a_table_that_would_lose_a_figure_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        duty_of(tmp_path, text)


@pytest.mark.parametrize("speed", ["18 min-1", "18min⁻¹", "18 1/min", "18 r/min", "18/min"])
def test_units_as_people_type_them(tmp_path, speed):
    text = f"segments:\n- Time (sec): 2 s\n  speed_rpm: {speed}\n  torque_nm: 120 N-m\n"
    text += "required_life: 12 years\nload_inertia_kgm2: 3 kg·m²\nmin_resonance_hz: 9Hz\n"
    duty = duty_of(tmp_path, text, "duty.yaml")
    assert duty.segments[0].speed_rpm == 18
    assert stated(duty) == LIFE | {"load_inertia_kgm2": 3, "min_resonance_hz": 9}


def test_a_row_that_names_columns_like_keys_is_an_axis(tmp_path):
    text = "id,model,time.column,speed.column,torque.column,labels.kind\n"
    text += "".join(f"{name},{MODEL},time_s,speed_rpm,torque_nm,axis\n" for name in ("a", "sheet"))
    assert [each.id for each in axes_of(tmp_path, text)] == ["a", "sheet"]


def test_an_axis_that_starts_with_a_hash_is_read_or_said(tmp_path, caplog):
    text = f"id,model\n#B7,{MODEL}\n#2 saw,{MODEL}\n# old,{MODEL}\n# spares below\n"
    assert [each.id for each in axes_of(tmp_path, text)] == ["#B7", "#2 saw"]
    assert "axes.csv:4: the row '# old' starts with #, and is left out" in caplog.text
    assert "spares" not in caplog.text


def test_a_value_above_the_axes_does_not_hold_for_them_all(tmp_path):
    with pytest.raises(InputError, match=":1: 'Delivered' is no key"):
        axes_of(tmp_path, f"Delivered,2026-01-20\nid,model\na,{MODEL}\n")


def test_a_plants_own_headings_are_matched_and_said(tmp_path, caplog):
    text = f"Asset ID,Gearbox model,Serial No,Operating hours (h)\nP-1,{MODEL},88123,40\n"
    (axis,) = axes_of(tmp_path, text)
    assert (axis.id, axis.model, axis.hours_run) == ("P-1", MODEL, 40)
    assert "'Asset ID' as id, 'Gearbox model' as model" in caplog.text
    assert axis.serial_number == "88123"
    (axis,) = axes_of(tmp_path, f"Plant,Site,Line,Robot,id,model\nUlm,Hall 2,4,R1,a,{MODEL}\n")
    assert axis.labels == {"site": "Ulm", "line": "4", "machine": "R1"}
    assert "'Site' is unknown, and left out" in caplog.text
    axes_of(tmp_path, f"id,model,Hours\nP-1,{MODEL},40\n")
    assert "'Hours' as warranty.hours" in caplog.text
    with pytest.raises(InputError, match="both 'Asset ID' and 'Axis' may be id"):
        axes_of(tmp_path, f"Asset ID,Axis,Model\nP-1,J2,{MODEL}\n")


@pytest.mark.parametrize(
    ("other", "meant"),
    [("5/23/2026", (5, 4)), ("23/05/2026", (4, 5)), ("2026-05-23", None), ("23.05.2026", None)],
)
def test_other_rows_settle_the_order_of_a_date(tmp_path, other, meant):
    text = f"id,model,delivered\na,{MODEL},5/4/2026\nb,{MODEL},{other}\n"
    if meant:
        assert axes_of(tmp_path, text)[0].delivered == datetime.date(2026, *meant)
        text += f"c,{MODEL},1/30/2026\nd,{MODEL},30/1/2026\n"
    with pytest.raises(InputError, match="may be 2026-04-05 or 2026-05-04"):
        axes_of(tmp_path, text)


@pytest.mark.parametrize("valid", ["-90..90", "[-90, 90]", "-90 to 90", "-90,90", "-90,0 - 90,0"])
def test_every_key_of_a_signal_has_a_column(tmp_path, valid):
    text = "id;model;where.robot;speed.tag;speed.where.joint.name;torque.tag;torque.valid;"
    text += f"torque.file\na;{MODEL};R1;vel;j2;effort;{valid};effort.csv\n"
    assert axes_of(tmp_path, text)[0].signals.model_dump() == {
        "where": {"robot": "R1"},
        "speed": {"tag": "vel", "where": {"joint.name": "j2"}},
        "torque": {"tag": "effort", "valid": [-90, 90], "file": "effort.csv"},
    }


def test_a_number_with_a_thousands_mark_is_no_range(tmp_path):
    with pytest.raises(InputError, match="'-3,000' may be one number"):
        axes_of(tmp_path, f"id;model;speed.tag;torque.tag;torque.valid\na;{MODEL};n;m;-3,000")


def test_titles_may_outnumber_the_rows(tmp_path):
    text = "Drehtisch\nHalle Nord\nEntwurf\nvon Kim\n" + TABLE.replace(",", ";").replace(".", ",")
    assert [each.time_s for each in duty_of(tmp_path, text).segments] == [0.4, 2]


def test_a_spreadsheets_day_number_is_read_and_said(tmp_path, caplog):
    # 1 January 2025 is day 45658.
    (axis,) = axes_of(tmp_path, f"id,model,delivered,fixed_member\na,{MODEL},45660,Case.\n")
    assert (axis.delivered, axis.fixed_member) == (datetime.date(2025, 1, 3), "case")
    assert "45660 is read as a spreadsheet's 2025-01-03" in caplog.text


def workbook(folder, rows, **formats):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cell, code in formats.items():
        book.active[cell].number_format = code
    return book, folder / "book.xlsx"


def test_a_workbooks_cells_are_read_as_they_are_shown(tmp_path, caplog):
    headings = ["id", "model", "delivered", "hours_run", "life_used_before"]
    day, run = datetime.date(2026, 5, 4), datetime.timedelta(hours=1250.5)
    rows = [headings, ["a", MODEL, day, run, 0.25], ["b"]]
    book, path = workbook(tmp_path, rows, E2="0%")
    book.active.merge_cells("B2:B3")
    book.active.merge_cells("C2:C3")
    book.create_sheet("Old").sheet_state = "hidden"
    book.save(path)
    (a, _), (b, _) = read_axes_file(path).entries
    assert (a.hours_run, a.life_used_before, b.model, b.delivered) == (1250.5, 0.25, MODEL, day)
    assert "'Old' is hidden" in caplog.text


@pytest.mark.parametrize("cell", [0.85, "#REF!", "=1+1"])
def test_a_percentage_is_scaled_and_a_cell_without_a_value_is_refused(tmp_path, cell):
    rows = [["humidity_percent", cell], ["time_s", "speed_rpm", "torque_nm"], [1, 9, 250]]
    book, path = workbook(tmp_path, rows, B1="0%")
    book.save(path)
    if cell == 0.85:
        assert read_document(path).parse(Duty).humidity_percent == 85
    else:
        with pytest.raises(InputError, match=r":1: humidity_percent: .*not '#"):
            read_document(path).parse(Duty)


def test_the_columns_of_a_place_get_no_list_refused(tmp_path, caplog):
    rows = ("Body shop,,,", f"4,a,{MODEL},#N/A", f"#REF!,b,{MODEL},{'x' * 300}", "Checked in May")
    axes = axes_of(tmp_path, "\n".join(("Line,id,model,Location", *rows)))
    assert [(each.id, each.labels) for each in axes] == [("a", {"line": "4"}), ("b", {})]
    assert "'Body shop' is under no key, and left out" in caplog.text
    assert "'#N/A' is no location, and is left out" in caplog.text
