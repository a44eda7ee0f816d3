"""Chains facts into verdicts, consequences and alerts. The only module that knows durable-rules.

A fact is a string: `life.fail`, `warranty.in_force`, `outside_ratings`. The engine never sees a
number, because it refuses some floats and silently drops NaN.
"""

import functools
import os
import sys
import threading
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import IntEnum
from types import ModuleType
from typing import Any

from gearwarden.errors import GearwardenError
from gearwarden.rulebook.checks import Status

# The engine is not thread safe, even across rulesets.
_ENGINE_LOCK = threading.Lock()
_SESSION = "decision"


class Verdict(IntEnum):
    PASS = 0
    CONDITIONAL = 1
    FAIL = 2


@dataclass(frozen=True)
class Rule:
    """Asserts `then` when every fact in `all_of` holds, and one in `any_of` if it has any."""

    then: str
    all_of: tuple[str, ...] = ()
    any_of: tuple[str, ...] = ()


def check_fact(check_id: str, status: Status) -> str:
    return f"{check_id}.{status.name.lower()}"


def alert_fact(rule_id: str, severity: str) -> str:
    return f"alert:{rule_id}:{severity}"


def alerts_in(facts: Iterable[str]) -> list[tuple[str, str]]:
    """The rule and severity of each alert among the facts."""
    parts = (fact.split(":") for fact in sorted(facts))
    return [(part[1], part[2]) for part in parts if part[0] == "alert"]


VERDICT_RULES = (
    Rule("verdict:fail", any_of=("some:fail",)),
    Rule("verdict:conditional", any_of=("some:warn", "some:unknown")),
)


def verdict_in(facts: frozenset[str]) -> Verdict:
    if "verdict:fail" in facts:
        return Verdict.FAIL
    return Verdict.CONDITIONAL if "verdict:conditional" in facts else Verdict.PASS


class Decider:
    def __init__(self, rules: tuple[Rule, ...]) -> None:
        self.rules = rules
        self._heard = frozenset(fact for rule in rules for fact in rule.all_of + rule.any_of)
        self._derived: set[str] = set()
        self._ruleset: Any = None
        # Equal facts give equal decisions.
        self._closure = functools.lru_cache(maxsize=4096)(self._run)

    def decide(self, facts: Iterable[str]) -> frozenset[str]:
        """The given facts, and all that follow from them."""
        given = frozenset(facts)
        return given | self._closure(given & self._heard)

    def verdict(self, statuses: Iterable[Status]) -> Verdict:
        """A verdict depends on which statuses occur, and not on which checks have them."""
        return verdict_in(self.decide(f"some:{s.name.lower()}" for s in statuses))

    def _run(self, facts: frozenset[str]) -> frozenset[str]:
        if not facts:
            return facts
        with _ENGINE_LOCK:
            # Used without a Host, which would start timer threads that nothing here needs.
            ruleset = self._ruleset = self._ruleset or self._build()
            self._derived = set(facts)
            failures: list[object] = []
            try:
                for fact in sorted(facts):
                    handle = ruleset.assert_fact({"sid": _SESSION, "name": fact})
                    ruleset.do_actions(handle, lambda error, _: failures.append(error))
                failures.append(ruleset.get_state(_SESSION).get("exception"))
            finally:
                # Deleting the session instead makes the engine free memory that it does not own.
                for fact in sorted(self._derived & self._heard):
                    ruleset.retract_fact({"sid": _SESSION, "name": fact})
            if any(failures):
                raise RuntimeError(f"durable-rules failed on {sorted(facts)}: {failures}")
            return frozenset(self._derived)

    def _build(self) -> Any:
        definition: dict[str, Any] = {}
        for rule in self.rules:
            # One engine rule for each alternative keeps every pattern a plain equality.
            for pattern in [(*rule.all_of, fact) for fact in rule.any_of] or [rule.all_of]:
                facts = dict.fromkeys(pattern)
                definition[f"r{len(definition)}"] = {
                    "all": [{f"m{n}": {"name": fact}} for n, fact in enumerate(facts)],
                    "run": self._asserting(rule.then),
                }
        return _engine().Ruleset(f"rules{id(self)}", None, definition)

    def _asserting(self, fact: str) -> Callable[[Any], None]:
        def action(closure: Any) -> None:
            # The engine raises on a repeated fact, and on one that no rule listens to.
            if fact not in self._derived:
                self._derived.add(fact)
                if fact in self._heard:
                    closure.assert_fact({"name": fact})

        return action


@functools.cache
def decider_for(rules: tuple[Rule, ...]) -> Decider:
    """The engine never frees a ruleset, so equal rules share one."""
    return Decider(rules)


def _engine() -> ModuleType:
    # Built on Python 3.13, the extension refers to a function that no longer exists. Only its
    # storage callbacks call it, and none is set here, so lazy binding lets it load.
    flags = sys.getdlopenflags()
    sys.setdlopenflags(flags & ~os.RTLD_NOW | os.RTLD_LAZY)
    try:
        from durable import engine
    except ImportError as error:
        raise GearwardenError(
            f"durable-rules cannot be loaded ({error}). Rebuild it with: "
            "CPPFLAGS=-DPyEval_CallObject=PyObject_CallObject "
            "pip install --force-reinstall --no-cache-dir durable-rules"
        ) from error
    finally:
        sys.setdlopenflags(flags)
    module: ModuleType = engine
    return module
