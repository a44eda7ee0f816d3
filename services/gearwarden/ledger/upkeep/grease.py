"""Which grease a reducer takes, and how much, by the catalog and the rules."""

from dataclasses import dataclass

from gearwarden.ledger.profile import Profile

# A pack may give these: a text column, and figures or quantities.
_NAME = "grease_name"
_RANGE = ("grease_low_cc", "grease_high_cc")  # which of them applies depends on the mounting
_FILL = "grease_fill_cc"  # of the axis itself
_SPECIAL = "special_grease"  # 1 where it was ordered with another grease than the catalog names


@dataclass(frozen=True, slots=True)
class Grease:
    name: str = ""  # empty if unknown
    least_cc: float | None = None
    most_cc: float | None = None


def grease_of(profile: Profile) -> Grease:
    """It is asked for at every write of a ledger, and a fleet has few kinds of axis."""
    if Grease not in profile.shared:
        profile.shared[Grease] = _worked_out(profile)
    found: Grease = profile.shared[Grease]
    return found


def _worked_out(profile: Profile) -> Grease:
    pack, family = profile.pack, profile.family

    def figure(name: str) -> float | None:
        value = profile.constant(name) if pack.defines(name) or name in pack.figures else 0
        return value if value > 0 else None

    named = _NAME in family.text_columns and not figure(_SPECIAL)
    name = family.word(_NAME, profile.row) if named else ""
    if fill_cc := figure(_FILL):
        return Grease(name, fill_cc, fill_cc)
    low_cc, high_cc = map(figure, _RANGE)
    return Grease(name, *sorted((low_cc, high_cc))) if low_cc and high_cc else Grease(name)
