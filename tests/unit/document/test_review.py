import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gearwarden.document import read_document, remarks
from gearwarden.document.sheet_review import Choices
from gearwarden.intake.axes_file import read_axes, review_axes


def reviewed(tmp_path, text, columns=None, **choices):
    (path := tmp_path / "list.csv").write_text(text)
    return review_axes(read_document(path), Choices(columns or {}, **choices))


def values_of(review):
    return [each.values for each in review.items]


def test_the_command_and_the_preview_read_a_sheet_alike(tmp_path):
    header = "Asset ID,Robot,S/N,Run hours"
    text = f"List\n{header}\n,,,h\n007,R1,0042,12\n{header}\nb,R2,,3\nTotal,,,15\n"
    expected = [
        {"id": "007", "labels": {"machine": "R1"}, "serial_number": "0042", "hours_run": 12},
        {"id": "b", "labels": {"machine": "R2"}, "hours_run": 3},
    ]
    assert values_of(reviewed(tmp_path, text)) == expected
    read = read_axes(tmp_path / "list.csv")
    assert [entry.model_dump(exclude_unset=True) for entry, _ in read] == expected


def test_a_choice_wins_over_a_heading_and_twin_headings_are_told_apart(tmp_path):
    text = "Asset ID,Axis,Date,Date\nR1,J1,2026-01-02,2026-03-04\n"
    assert [each.key for each in reviewed(tmp_path, text).columns] == ["id", "", "", ""]
    review = reviewed(tmp_path, text, {"Axis": "id", "Date (2)": "delivered"})
    assert values_of(review) == [{"id": "J1", "delivered": "2026-03-04"}]


@pytest.mark.parametrize(
    ("heading", "key", "fault"),
    [
        ("Run (min)", "hours_run", "is in min"),
        ("Worn %", "life_used_before", "is in %"),
        ("T [kgf·m]", "reducer.rated_torque_nm", "is in kgf·m"),
        ("Run (x1000 h)", "hours_run", "is in thousands"),
        ("Other", "id", "'id' holds this too"),
        ("Other", "modle", "did you mean model"),
    ],
)
def test_a_column_that_cannot_hold_its_key_is_refused(tmp_path, heading, key, fault):
    review = reviewed(tmp_path, f"id,{heading}\na,5\n", {"id": "id", heading: key})
    assert fault in review.columns[1].fault


def test_what_could_be_read_in_two_ways_waits_for_a_choice(tmp_path):
    text = "id;delivered;hours_run\na;03/04/2026;\nb;;1,250\n"
    assert [each.fault.place for each in reviewed(tmp_path, text).items] == [
        "delivered",
        "hours_run",
    ]
    a, b = values_of(reviewed(tmp_path, text, date_order="mdy", decimal_mark="."))
    assert (a["delivered"], b["hours_run"]) == ("2026-03-04", 1250)


def test_a_row_with_too_many_cells_stops_no_other(tmp_path):
    first, second = reviewed(tmp_path, "id,hours_run\na,7,5\nb,2\n").items
    assert (first.line, first.values["id"], second.fault) == (2, "a", None)
    assert "more cells than its headings" in first.fault.cause


def test_each_sheet_with_ids_is_read_unless_one_is_chosen(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Kept by", "Maintenance"])
    for name in ("Line 1", "Line 2"):
        book.create_sheet(name).append(["Asset ID", "Line"])
        book[name].append([f"in {name}", name])
    book.save(path := tmp_path / "list.xlsx")
    with remarks.gathering() as notes:
        items = review_axes(read_document(path), Choices()).items
    assert [(each.sheet, each.line) for each in items] == [("Line 1", 2), ("Line 2", 2)]
    assert "The sheet 'Sheet' has no column of ids, and is left out" in notes
    (only,) = review_axes(read_document(path), Choices(sheet="Line 2")).items
    assert only.values["id"] == "in Line 2"


def test_odd_spaces_split_no_line_and_a_damaged_name_is_a_bad_row(tmp_path):
    a, b, c = reviewed(tmp_path, 'id,Line\nJ1,Ko\u0308ln\xa01\nb,"Köln\n1"\nc,K\ufffdln\n').items
    assert a.values["labels"] == b.values["labels"] == {"line": "Köln 1"}
    assert "could not be read" in c.fault.cause


CELLS = (
    "",
    "5",
    "1,5",
    "h",
    "Axis",
    "Line",
    "Asset ID",
    "2026-01-02",
    "3/4/2026",
    "#x",
    "Total",
    "x y",
)


@settings(max_examples=150)
@given(st.lists(st.lists(st.sampled_from(CELLS), max_size=5), min_size=1, max_size=5))
def test_no_row_with_an_id_is_dropped_without_a_word(tmp_path_factory, rows):
    lines = [";".join([f"robot{n + 10}", *cells]) for n, cells in enumerate(rows)]
    text = "\n".join(["Asset ID;Line;Run hours;Delivered;Remark", *lines])
    with remarks.gathering():
        items = reviewed(tmp_path_factory.getbasetemp(), text).items
    assert [(each.line, each.values["id"]) for each in items] == [
        (n + 2, f"robot{n + 10}") for n in range(len(rows))
    ]


def test_a_spreadsheets_error_is_not_taken_for_a_name(tmp_path):
    review = reviewed(tmp_path, "id,Line,Serial No\na,#N/A,1\nb,4,2\n")
    assert [each.fault and each.fault.cause for each in review.items] == [
        "a cell holds the error #N/A",
        None,
    ]
