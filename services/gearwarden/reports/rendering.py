"""Templates. Everything that they print is escaped."""

import base64
import functools
import hashlib
import time
from importlib import metadata
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from gearwarden.reports import phrases
from gearwarden.reports.inputs import further
from gearwarden.reports.unit_systems import METRIC
from gearwarden.sizing import plain_names
from gearwarden.wording import readable

STYLE = Path(__file__).with_name("common.css")
_REPORT_STYLE = Path(__file__).with_name("report.css")


def environment(*folders: Path) -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader([*folders, Path(__file__).with_name("templates")]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    templates.filters |= {"readable": readable, "further": further, **phrases.FILTERS}
    templates.filters |= {
        "plain_name": plain_names.plain_name,
        "heading": plain_names.heading,
        "in_a_row": plain_names.in_a_row,
        "unit_in": lambda key: plain_names.split_unit(key)[1],
    }
    templates.globals["METRIC"] = METRIC
    templates.globals |= {"now_ns": time.time_ns, "version": metadata.version("gearwarden")}
    return templates


@functools.cache
def _style() -> str:
    return "".join(path.read_text(encoding="utf-8") for path in (STYLE, _REPORT_STYLE))


def report_policy() -> str:
    """A report may use its own style sheet and nothing else, wherever it is opened."""
    digest = base64.b64encode(hashlib.sha256(_style().encode()).digest()).decode()
    return (
        f"default-src 'none'; style-src 'sha256-{digest}'; img-src data:; base-uri 'none'; "
        "form-action 'none'"
    )


_REPORTS = environment()


def render_report(template: str, **values: Any) -> str:
    return _REPORTS.get_template(template).render(
        style=Markup(_style()), policy=report_policy(), **values
    )
