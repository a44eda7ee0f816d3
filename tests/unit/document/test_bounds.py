"""Small files that stand for huge ones, and the child process that reads what cannot be trusted."""

import datetime
import functools
import io
import os
import random
import sys
import time
import tracemalloc
import zipfile
from concurrent.futures import ThreadPoolExecutor

import openpyxl
import pytest

from gearwarden.api import uploads
from gearwarden.confined import Limits, Readers, run_confined
from gearwarden.document import cell_rows, read_document
from gearwarden.document.workbooks import Book
from gearwarden.errors import InputError
from gearwarden.intake.axes_file import FileOptions
from gearwarden.intake.formats.workbook import WorkbookTable
from gearwarden.load.duty import Duty
from gearwarden.v1.selection_pb2 import SelectRequest
from gearwarden.web import trace_form

LIMITS = Limits(100 << 20, 60, "send less")
HEADINGS = ["time_s", "speed_rpm", "torque_nm"]
TABLE = "<row>{}</row><row>{}</row>".format(
    "".join(f'<c t="inlineStr"><is><t>{each}</t></is></c>' for each in HEADINGS),
    "<c><v>2</v></c>" * 3,
)


def packed(path, parts):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return path


def xlsx(folder, rows, shared="", prologue=""):
    link = '<Relationship Id="a" Type="x/worksheet" Target="worksheets/s.xml"/>'
    parts = {
        "xl/workbook.xml": '<workbook xmlns:r="r"><sheet name="S" r:id="a"/></workbook>',
        "xl/_rels/workbook.xml.rels": f"<Relationships>{link}</Relationships>",
        "xl/worksheets/s.xml": f"{prologue}<worksheet><sheetData>{rows}</sheetData></worksheet>",
        "xl/sharedStrings.xml": f"<sst><si>{shared}</si></sst>",
    }
    return packed(folder / "book.xlsx", parts)


def ods(folder, repeats):
    cell = '<table:table-cell office:value-type="float" office:value="7" '
    row = f'<table:table-row table:number-rows-repeated="{repeats}">'
    row += f'{cell}table:number-columns-repeated="{repeats}"/></table:table-row>'
    table = f'<table:table table:name="S">{row}</table:table>'
    parts = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest:manifest/>",
        "content.xml": f"<office:document-content>{table}</office:document-content>",
    }
    return packed(folder / "book.ods", parts)


def test_a_stray_cell_costs_nothing_and_is_said(tmp_path, caplog):
    path = xlsx(tmp_path, TABLE + '<row r="1000000"><c r="Z1000000"><v>1</v></c></row>')
    assert len(read_document(path).parse(Duty).segments) == 1
    assert "[S]:1000000: '1' is under no key" in caplog.text
    (block,) = WorkbookTable(path, FileOptions(), HEADINGS).blocks([0], [])
    assert list(block.lines) == [2, 1_000_000]


SHARED_ROW = '<row><c t="s"><v>0</v></c></row>'
SWOLLEN = {
    "one huge text": (SHARED_ROW * 2000, f"<t>{'x' * 900_000}</t>", "", "a cell holds over"),
    "one long text, often": (SHARED_ROW * 9000, f"<t>{'x' * 30_000}</t>", "", "text"),
    "wide rows": ('<row><c r="XFD1"><v>1</v></c></row>' * 9000, "", "", "cells"),
    "padding": (" " * (20 << 20), "", "", "unpacks to over"),
    "nesting": ("<a>" * 100_000, "", "", "nested"),
    "entities": ("", "", '<!DOCTYPE a [<!ENTITY b "c">]>', "document type"),
}


@pytest.mark.parametrize("kind", SWOLLEN)
def test_a_workbook_that_swells_is_refused_in_little_memory(tmp_path, kind):
    rows, shared, prologue, cause = SWOLLEN[kind]
    path = xlsx(tmp_path, TABLE + rows, shared, prologue)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=cause):
            read_document(path)
        with pytest.raises(InputError, match=cause):
            sum(1 for _ in Book(path).rows("S"))
        assert tracemalloc.get_traced_memory()[1] < 100 << 20
    finally:
        tracemalloc.stop()


def test_a_text_in_several_runs_is_joined_without_its_pronunciation(tmp_path):
    shared = "<r><t>主</t></r><r><t>軸</t></r><rPh><t>シュジク</t></rPh>"
    assert next(Book(xlsx(tmp_path, SHARED_ROW, shared)).rows("S")).cells == ["主軸"]


@pytest.mark.parametrize("epoch", [datetime.datetime(1899, 12, 30), datetime.datetime(1904, 1, 1)])
def test_cells_are_read_as_another_reader_reads_them(tmp_path, epoch):
    rng, book = random.Random(4), openpyxl.Workbook()
    book.epoch = epoch
    for _ in range(100):
        span = datetime.timedelta(milliseconds=rng.randrange(10**11))
        moment = datetime.datetime(2024, 1, 1) + span
        number = round(rng.uniform(-1e4, 1e4), rng.randrange(6))
        book.active.append([None, moment, moment.date(), moment.time(), span, number, True, "a&b"])
    book.save(path := tmp_path / "book.xlsx")
    other = cell_rows.sheet_rows(cell_rows.Workbook(path).sheet("Sheet"))
    assert list(Book(path).rows("Sheet")) == list(other)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the limit on memory")
def test_other_kinds_of_workbook_are_read_in_a_child(tmp_path):
    assert [row.cells for row in Book(ods(tmp_path, 2)).rows("S")] == [["7", "7"]] * 2
    with pytest.raises(InputError, match="400 MiB of memory"):
        Book(ods(tmp_path, 9000))


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the limit on memory")
def test_a_child_is_held_to_its_memory():
    with pytest.raises(InputError, match=r"a.csv: .*over 100 MiB of memory to read; send less"):
        run_confined(functools.partial(bytearray, 200 << 20), LIMITS, "a.csv")


def test_a_child_is_held_to_its_time():
    with pytest.raises(InputError, match=r"takes over 0.2 s"):
        run_confined(functools.partial(time.sleep, 60), Limits(100 << 20, 0.2, ""), "a.csv")


def test_a_crash_is_a_refusal_and_a_bug_is_not():
    with pytest.raises(InputError, match="is damaged"):
        run_confined(os.abort, LIMITS, "a.csv")
    with pytest.raises(RuntimeError, match="ZeroDivisionError"):
        run_confined(functools.partial(divmod, 1, 0), LIMITS, "a.csv")


def test_an_upload_is_held_to_the_limits(monkeypatch):
    monkeypatch.setattr(uploads, "_LIMITS", Limits(450 << 20, 0.01, "send less"))
    file = io.BytesIO(b"time_s,speed_rpm,torque_nm\n0,1,2\n1,1,2\n")
    errors = trace_form.summarise(None, file, "run.csv", {}, SelectRequest())
    assert errors == {"trace.file": "run.csv: takes over 0.01 s to read; send less"}


def test_slow_files_cannot_take_every_place():
    readers, slow = Readers(2, quick_s=0.1), functools.partial(time.sleep, 60)
    with ThreadPoolExecutor() as pool:
        both = [
            pool.submit(run_confined, slow, Limits(100 << 20, 2, ""), "", readers) for _ in "ab"
        ]
    causes = sorted(str(each.exception())[:18] for each in both)
    assert causes == ["cannot be read now", "takes over 2 s to "]
    assert run_confined(functools.partial(abs, -3), LIMITS, "", readers) == 3
