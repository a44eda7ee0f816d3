import re
from xml.etree import ElementTree

import pytest

from gearwarden.reports.mathml import worked
from gearwarden.v1.selection_pb2 import Step
from tests.support import manual, pages
from tests.support.http import Page
from tests.support.sizing import ROOT, shipped

TURNTABLE = ROOT / "examples/turntable.yaml"


def report(capsys, *options):
    return manual.run(capsys, "report", "sizing", TURNTABLE, "--model", "RA-20EA-160", *options)


def linear(pieces):
    """MathML on one line, with [] round each part of a fraction, a power or a root."""

    def text(element):
        parts = [text(each) for each in element]
        forms = {"mfrac": "[{}]/[{}]", "msup": "[{}]^[{}]", "msub": "{}_{}", "msqrt": "√[{}]"}
        if element.tag in forms:
            return forms[element.tag].format(*parts)
        return element.text or ("; " if element.tag in ("mtable", "mtr") else "").join(parts)

    return "".join(text(ElementTree.fromstring(each)) for each in pieces).replace("\u2212", "-")


def test_a_sizing_report_holds_the_inputs_the_working_and_the_sources(capsys):
    status, html, _ = report(capsys)
    page = Page(html)
    assert status == 0
    for words in (
        "Emergency stop: torque 500 Nm",
        "Load inertia 53.1 kg·m²",
        "1 0.5 7.5 171.4",
        f"Life in motion {pages.TURNTABLE_LIFE}",
        "Nabtesco, RA Series: selection method 2, service life (p. 29)",
        "Unknown 2,548 N unknown not checked",
        "The tables from Nabtesco do not give the allowable thrust.",
        "Humidity Skipped The humidity",
    ):
        assert words in page.words
    formulas = linear(re.findall("<math .*?</math>", html))
    assert "[775·[([833]/[500])]^[10/3]]/[[40·15]/[60]·0.05]" in formulas
    assert "L_rated·[n_rated]/[n_mean]·[([T_rated]/[T_mean])]^[p_life]" in formulas
    assert re.search("Rules [0-9a-f]{16} , catalog [0-9a-f]{16}", page.words)
    references = [each[name] for _, each in page.elements for name in {"href", "src"} & set(each)]
    assert all(each.startswith(("#", "data:")) for each in references)
    assert not page.all("script")


def test_a_report_in_inch_pound_units_has_no_metric_amount_before_its_formulas(capsys):
    title = ("--project", pages.MARKUP, "--customer", "A & B", "--author", "Test")
    page = Page(report(capsys, "--units", "inch-pound", *title)[1])
    assert f"Project {pages.MARKUP} Customer A & B Author Test" in page.words
    assert not page.all("img")
    # 1 Nm is 8.85075 lbf·in, 1 N is 0.224809 lbf, and 1 kg·m² is 3,417.17 lb·in².
    for words in ("Pass 1,517 lbf·in 3,647 lbf·in", "572.8 lbf", "181,452 lb·in²", "77 °F"):
        assert words in page.words
    assert "Limit the motor's torque to 34.56 lbf·in" in page.words  # 3.905 Nm
    assert not re.findall(r"\d (?:Nm|N|kg|mm|°C)\b", page.words.partition("Calculation")[0])
    status, _, errors = report(capsys, "--author", "x" * 101)
    assert (status, "--author" in errors) == (2, True)


def test_a_duty_without_a_motor_has_no_working_for_one(capsys):
    arm = ROOT / "examples/swinging-arm.yaml"
    html = manual.run(capsys, "report", "sizing", arm, "--model", "RA-160EA-170")[1]
    working = Page(html).words.partition("Calculation")[2]
    assert ("Mean torque" in working, "rotor" in working) == (True, False)


def test_the_command_chooses_a_model_and_gives_the_verdict_as_its_status(capsys, tmp_path):
    saved = tmp_path / "report.html"
    assert manual.run(capsys, "report", "sizing", TURNTABLE, "-o", saved)[0] == 0
    best = manual.run(capsys, "select", TURNTABLE, "--limit", 1)[1].splitlines()[2].split()[0]
    assert f"<title>Sizing report: {best}</title>" in saved.read_text(encoding="utf-8")
    status, html, _ = report(capsys, "--safety-factor", 3)
    assert (status, "Safety factor 3" in Page(html).words) == (1, True)
    status, _, errors = report(capsys, "-o", tmp_path)
    assert (status, "cannot be written" in errors) == (2, True)


def test_the_manuals_sizing_report_is_written(capsys, tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    script = manual.blocks(manual.page("configurator.md"), "sh")[0]
    assert [status for status, *_ in manual.run_script(capsys, script)] == [0]
    assert pages.TURNTABLE_LIFE in (tmp_path / "sizing.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("a - (b - c)", "a-(b-c)"),
        ("a - b - c", "a-b-c"),
        ("a - b * c", "a-b·c"),
        ("(a + b) * c", "(a+b)·c"),
        ("a * (b + c) * d", "a·(b+c)·d"),
        ("a / b / c", "[a]/[b·c]"),
        ("a * -b", "a·(-b)"),
        ("-(a + b)", "-(a+b)"),
        ("-a ** 2", "-[a]^[2]"),
        ("(-a) ** 2", "[(-a)]^[2]"),
        ("(a ** b) ** c", "[([a]^[b])]^[c]"),
        ("a ** (1 / (b * c))", "[a]^[1/(b·c)]"),
        ("4.86e-05 ** 2", "[(4.86\u00d7[10]^[-5])]^[2]"),
        ("sqrt(abs(a) + pi)", "√[|a|+π]"),
        ("2 * (a if b < 1 else c)", "2·({a; ifb<1; c; otherwise)"),
        ("(a or b) and c", "((aorb)andc)"),
        ("mean(torque_nm, 3)", "[([∑t·n·[|T|]^[3]]/[∑t·n])]^[1/3]"),
        ("kind == '<b>'", "(kind=“<b>”)"),
    ],
)
def test_a_formula_keeps_its_meaning(formula, expected):
    (step,), _ = worked([Step(name="x", formula=formula, substituted=formula)])
    assert linear(step.formula) == expected


@pytest.mark.parametrize(
    ("formula", "value", "expected"),
    [
        ("b * default(a, 3) + default(c, 5)", 2, "b·a+c = 2·3+(-4)"),
        ("b * (3 if given(a) else 4)", 8, "b·4 = 2·4"),
        ("b * (3 if series == 'X' else 4)", 6, "b·3 = 2·3"),
        ("b * peak(default(a, 3))", 8, "b·maxcycle({a; if given; 3; otherwise)"),
        # It was a little over 2 before it was rounded.
        ("3 if b > 2 else 4", 3, "{3; ifb>2; 4; otherwise"),
    ],
)
def test_only_the_case_that_was_taken_is_shown(formula, value, expected):
    numbers = re.sub(r"\bc\b", "(-4)", re.sub(r"\bb\b", "2", formula))
    step = Step(name="x", formula=formula, substituted=numbers, value=value)
    (shown,), _ = worked([step], {"series": "X"})
    assert f"{linear(shown.formula)} = {linear(shown.numbers)}".startswith(expected)


def test_every_shipped_formula_is_set_and_no_two_names_share_a_symbol():
    for pack in shipped().packs.values():
        formulas = {name: " ".join(each.formula.split()) for name, each in pack.quantities.items()}
        steps, legend = worked(
            [Step(name=n, formula=f, substituted=f) for n, f in formulas.items()]
        )
        assert not [each for each in steps if re.search(r"\*|default\(", linear(each.formula))]
        assert len({*legend.values()}) == len(legend) > 10
