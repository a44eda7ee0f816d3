"""Tables in a narrow terminal."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rich.cells import cell_len

from gearwarden.cli.output import print_table
from gearwarden.cli.tables import table_lines
from tests.support.manual import run
from tests.support.sizing import ROOT

DUTY = ROOT / "examples" / "turntable.yaml"
LONG_ID = "plant-stuttgart.body-shop.line-04.cell-120.robot-0007.joint-2"

words = st.text("abcXYZ019-._감속기", min_size=1, max_size=36)
cells = st.lists(words, max_size=7).map(" ".join)


@st.composite
def tables(draw):
    count = draw(st.integers(1, 9))
    header = [draw(st.sampled_from(["", ">"])) + f"T{n}" for n in range(count)]
    return header, draw(st.lists(st.lists(cells, min_size=count, max_size=count), max_size=3))


def laid_out(header, rows, width=80):
    return list(table_lines(header, rows, width, "─", str))


@given(tables())
def test_any_table_fits_and_keeps_every_word_whole(table):
    header, rows = table
    lines = laid_out(header, rows)
    assert max(map(cell_len, lines)) <= 80
    shown = [word for word in " ".join(lines).split() if not re.fullmatch(r"T\d:?|─+", word)]
    assert sorted(shown) == sorted(word for row in rows for cell in row for word in cell.split())


def test_columns_that_do_not_fit_follow_their_row_under_their_titles():
    rows = [[LONG_ID, "12", "CSG-40-120-2A-GR", "", "Robot 7 wrist"], ["j1", "3,400", "", "", "x"]]
    assert laid_out(["Axis", ">Hours", "Model", "Empty", "Name"], rows) == [
        f"{'Axis':61}  Hours",
        "─" * 68,
        f"{LONG_ID}     12",
        "    Model: CSG-40-120-2A-GR   Name: Robot 7 wrist",
        f"{'j1':61}  3,400",
        "    Name: x",
    ]


def test_an_id_that_is_wider_than_the_terminal_is_still_whole():
    assert "x" * 128 in laid_out(["Axis", "Model"], [["x" * 128, "RA-20EA-160"]])


def test_a_comparison_goes_on_in_further_tables_with_the_names_of_its_rows():
    codes = [f"PQ050MS-81-{n}-ABCDEFGHIJKLMN" for n in range(5)]
    lines = laid_out(["", *(f">{code}" for code in codes)], [["margin", *"01234"]])
    assert [line.split() for line in lines if "margin" in line] == [
        ["margin", "0", "1"],
        ["margin", "2", "3"],
        ["margin", "4"],
    ]


def test_a_pipe_gets_one_line_for_each_row(capsys, monkeypatch):
    monkeypatch.delenv("COLUMNS", raising=False)
    print_table(["Axis", "Other"], [[LONG_ID, LONG_ID]])
    assert capsys.readouterr().out.splitlines()[2:] == [f"{LONG_ID}   {LONG_ID}"]


@pytest.mark.parametrize(
    "command",
    [
        [
            "select",
            DUTY.with_name("swinging-arm.yaml"),
            "--pair-motor",
            "--series",
            "RA-EA",
            "--series",
            "PQ",
            "--rejected",
        ],
        ["check", "SWG-UO-32-100", DUTY],
        ["compare", "RA-20EA-160", "PQ017ME-48.25", "SWG-UO-32-100", "CSG-40-120-2A-GR", DUTY],
        ["catalog", "list", "--vendor", "harmonic-drive"],
        ["catalog", "show", "PQ050MS-81"],
        ["motors"],
        ["inspect", DUTY.with_name("turntable-trace.csv")],
        [
            *("analyze", DUTY.with_name("turntable-trace.csv")),
            *("--axes", DUTY.with_name("turntable-trace.axes.yaml")),
        ],
    ],
    ids=lambda command: " ".join(each for each in command[:2] if isinstance(each, str)),
)
def test_a_command_holds_at_80_columns_and_loses_no_word(command, capsys, monkeypatch):
    def output(columns):
        monkeypatch.setenv("COLUMNS", str(columns))
        status, text, _ = run(capsys, *command)
        assert status == 0
        return text

    wide, narrow = output(10_000), output(80)
    # The axes file that `inspect` suggests is to be copied as it is.
    tables = narrow.partition("\n#")[0]
    assert [line for line in tables.splitlines() if cell_len(line) > 80] == []
    codes = {word for word in wide.split() if re.search(r"\d", word)}
    assert codes
    assert codes <= {*narrow.split(), *narrow.replace(":", " ").split()}
