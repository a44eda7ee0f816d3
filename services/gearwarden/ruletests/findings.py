"""What a rule test found."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass
class Findings:
    tolerance: float
    faults: list[str] = field(default_factory=list)
    # The checks that were expected, and found, within (True) or beyond (False) their limits.
    sides: set[tuple[str, bool]] = field(default_factory=set)

    def same(self, what: str, expected: object, found: object) -> None:
        if expected != found:
            self.faults.append(f"{what}: expected {expected}, found {found}")

    def contains(self, what: str, words: str, text: str) -> None:
        if words not in text:
            self.faults.append(f"{what}: expected to find {words!r} in {text!r}")

    def statuses(
        self, expected: Mapping[str, str], found: Mapping[str, str], where: str = ""
    ) -> None:
        for check_id, status in expected.items():
            self.same(f"{where}check {check_id}", status, found.get(check_id, "no such check"))
            if found.get(check_id) == status and status in ("PASS", "WARN", "FAIL"):
                self.sides.add((check_id, status == "PASS"))

    def numbers(self, what: str, expected: Mapping[str, float], found: Mapping[str, float]) -> None:
        for name, value in expected.items():
            actual = found.get(name, math.nan)
            if not math.isclose(actual, value, rel_tol=self.tolerance, abs_tol=1e-15):
                self.faults.append(f"{what} {name}: expected {value:g}, found {actual:g}")
