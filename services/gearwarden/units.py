"""The units that drives report in, and the ways that people spell them."""

import math
import re
import unicodedata
from collections.abc import Collection

_KGF_N, _LBF_N = 9.80665, 4.4482216152605
MM_PER_IN, KG_PER_LB = 25.4, 0.45359237

NS_PER_TIME_UNIT = {
    "s": 10**9,
    "ms": 10**6,
    "us": 10**3,
    "ns": 1,
    "min": 60 * 10**9,
    "h": 3600 * 10**9,
}
RPM_PER_SPEED_UNIT = {"rpm": 1.0, "rad/s": 30 / math.pi, "deg/s": 1 / 6, "rev/s": 60.0}
TURNS_PER_POSITION_UNIT = {"deg": 1 / 360, "rad": 1 / math.tau, "rev": 1.0}
NM_PER_TORQUE_UNIT = {
    "Nm": 1.0,
    "kgfm": _KGF_N,
    "lbf.ft": _LBF_N * 0.3048,
    "lbf.in": _LBF_N * 0.0254,
}
N_PER_FORCE_UNIT = {"N": 1.0, "kN": 1000.0, "kgf": _KGF_N, "lbf": _LBF_N}
# A factor, then an offset.
CELSIUS_FROM = {"C": (1.0, 0.0), "F": (5 / 9, -160 / 9), "K": (1.0, -273.15)}

# In lower case, with no spaces or dots. Nothing here has a prefix whose case changes its size.
_SPELLINGS = {
    "s": "s sec secs second seconds",
    "ms": "ms msec millisecond milliseconds",
    "us": "us μs usec microsecond microseconds",
    "ns": "ns nsec nanosecond nanoseconds",
    "min": "min minute minutes",
    "h": "h hr hour hours",
    "rpm": "rpm r/min rev/min 1/min u/min min1",
    "rad/s": "rad/s rad/sec",
    "deg/s": "deg/s deg/sec °/s degrees/s",
    "rev/s": "rev/s r/s rps",
    "deg": "deg ° degree degrees",
    "rad": "rad radian radians",
    "rev": "rev revs turn turns",
    "counts": "counts count pulse pulses inc",
    "Nm": "nm",
    "kgfm": "kgfm",
    "lbf.ft": "lbfft ftlbf lbft ftlb",
    "lbf.in": "lbfin inlbf lbin inlb",
    "%": "% percent pct",
    "A": "a amp amps ampere arms",
    "N": "n",
    "kN": "kn",
    "kgf": "kgf",
    "lbf": "lbf",
    "C": "c °c degc celsius",
    "F": "f °f degf fahrenheit",
    "K": "k kelvin",
}
_UNIT_OF = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}


def unit_named(text: str, among: Collection[str] = _SPELLINGS) -> str | None:
    """`Nm` for `N·m` or `[N m]`; None for a text that names none of the units."""
    plain = unicodedata.normalize("NFKC", text[:40]).casefold()
    unit = _UNIT_OF.get(re.sub(r"[\s.·⋅・*^()\[\]\u2212-]", "", plain))
    return unit if unit in among else None
