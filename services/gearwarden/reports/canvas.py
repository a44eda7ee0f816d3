"""Matplotlib figures as SVG that can stand inside a page."""

import io
import math
import threading
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, NamedTuple
from xml.etree import ElementTree

from markupsafe import Markup

from gearwarden.wording import readable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

INK, MUTED, RULE = "#1b2733", "#5a6877", "#e3e8ed"
BLUE, PALE_BLUE, AMBER, RED = "#1f5fa8", "#c9dcf2", "#9a6200", "#b42318"

# In points, which a page shows at about one pixel each.
WIDTH, HEIGHT = 400, 220
_LEFT, _RIGHT, _TOP, _BOTTOM = 48, 14, 24, 38
_LABEL_HEIGHT = 13
_STYLE: Any = {
    "svg.fonttype": "none",
    "svg.hashsalt": "gearwarden",
    "text.parse_math": False,
    "text.usetex": False,
    "timezone": "UTC",
    "font.size": 10.5,
    "text.color": INK,
    "axes.edgecolor": MUTED,
    "axes.linewidth": 0.7,
    "axes.labelcolor": MUTED,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.spines.left": False,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.axisbelow": True,
    "grid.color": RULE,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "ytick.major.size": 0,
    "lines.linewidth": 1.6,
    "legend.frameon": False,
}
# Matplotlib's settings and font cache belong to the whole process.
_DRAWING = threading.Lock()


class Limit(NamedTuple):
    title: str
    value: float
    colour: str


def chart(description: str, unit: str, draw: "Callable[[Axes], object]") -> Markup:
    """`description` is what a screen reader says in place of the picture."""
    with _DRAWING:
        # It takes half a second to import, which a server that draws nothing should not pay.
        import matplotlib
        from matplotlib.figure import Figure
        from matplotlib.ticker import MaxNLocator

        with matplotlib.rc_context(_STYLE):
            figure = Figure(figsize=(WIDTH / 72, HEIGHT / 72))
            size = (1 - (_LEFT + _RIGHT) / WIDTH, 1 - (_TOP + _BOTTOM) / HEIGHT)
            axes = figure.add_axes((_LEFT / WIDTH, _BOTTOM / HEIGHT, *size))
            for axis, most in ((axes.xaxis, 6), (axes.yaxis, 5)):
                axis.set_major_locator(MaxNLocator(most, steps=[1, 2, 2.5, 5, 10]))
                axis.set_major_formatter(lambda value, _: _tick(value))
            figure.text((_LEFT - 4) / WIDTH, 1 - 13 / HEIGHT, unit, color=MUTED, ha="right")
            draw(axes)
            if axes.get_legend_handles_labels()[0]:
                spacing = {"borderpad": 0, "handlelength": 1.4, "columnspacing": 1.2}
                axes.legend(loc="lower right", bbox_to_anchor=(1.01, 1), ncols=3, **spacing)
            drawn = io.BytesIO()
            figure.savefig(drawn, format="svg", transparent=True)
    return _inline(drawn.getvalue(), description)


def _tick(value: float) -> str:
    return f"{round(value, 12) + 0:,.7g}".replace("-", "\N{MINUS SIGN}")


def time_axis(axes: "Axes") -> None:
    from matplotlib import dates

    locator = dates.AutoDateLocator(minticks=2, maxticks=6)  # type: ignore[no-untyped-call]
    offsets = ["", "%Y", "%Y", "%Y-%m-%d UTC", "%Y-%m-%d UTC", "%Y-%m-%d %H:%M UTC"]
    formats = ["%Y", "%b", "%d %b", "%H:%M", "%H:%M", "%S s"]
    zeros = ["", "%Y", "%d %b", "%d %b", "%H:%M", "%H:%M"]
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(
        dates.ConciseDateFormatter(locator, None, formats, offsets, zeros)  # type: ignore[no-untyped-call]
    )


def right_axis(axes: "Axes", unit: str) -> "Axes":
    """A second scale over the same time."""
    from matplotlib.ticker import MaxNLocator

    left, bottom, _, height = axes.get_position().bounds
    axes.set_position((left, bottom, 1 - 2 * left, height))
    right = axes.twinx()
    right.grid(visible=False)
    right.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
    right.yaxis.set_major_formatter(lambda value, _: _tick(value))
    axes.figure.text(1 - (_LEFT - 10) / WIDTH, 1 - 13 / HEIGHT, unit, color=MUTED)
    return right


def draw_limits(
    axes: "Axes", limits: Iterable[Limit], unit: str, least: float = 0, indent: float = 0.01
) -> None:
    """Labelled lines, and a scale from `least` that holds them and all that is drawn.

    `indent` is the share of the width at which the labels start.
    """
    known = sorted((each for each in limits if math.isfinite(each.value)), key=lambda e: e.value)
    highest = max(axes.dataLim.y1, least + 1e-6, *(each.value for each in known))
    top = highest + 0.12 * (highest - least)
    axes.set_ylim(least, top)
    line_height = _LABEL_HEIGHT * (top - least) / (HEIGHT - _TOP - _BOTTOM)
    free_from = -math.inf
    for title, value, colour in known:
        axes.axhline(value, color=colour, linewidth=1, linestyle=(0, (4, 3)))
        at = max(value + line_height / 4, free_from)
        free_from = at + line_height
        label = f"{title} {readable(value, unit)}"
        axes.text(indent, at, label, color=colour, size=10, transform=axes.get_yaxis_transform())


def _inline(svg: bytes, description: str) -> Markup:
    """Styles become attributes, as the pages' Content-Security-Policy allows no inline style."""
    root = ElementTree.fromstring(svg)
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
        attributes = {name.rpartition("}")[2]: value for name, value in element.attrib.items()}
        for rule in filter(str.strip, attributes.pop("style", "").split(";")):
            name, _, value = rule.partition(":")
            attributes[name.strip()] = value.strip()
        attributes.pop("font-family", None)
        if element.tag == "g":
            attributes.pop("id", None)  # each figure numbers its groups from 1
        element.attrib = attributes
    for parent in list(root.iter()):
        parent[:] = [child for child in parent if child.tag not in ("metadata", "style")]
    root.attrib = {
        "class": "chart",
        "viewBox": root.attrib["viewBox"],
        "stroke-linejoin": "round",
        "role": "img",
        "aria-label": description,
    }
    return Markup(ElementTree.tostring(root, encoding="unicode"))
