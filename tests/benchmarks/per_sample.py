"""The plain way to monitor: each JSON sample is asserted into durable-rules as a fact."""

import json

from durable import engine

LIMITS = {"torque_nm": 1029, "speed_rpm": 70, "surface_temperature_c": 60}


def sample_judge():
    judge = fact_judge()
    return lambda message: judge(json.loads(message))


def fact_judge():
    """A function of one sample, which returns the number of limits broken so far."""
    broken = []
    rules = {
        name: {"all": [{"m": {"$gt": {name: limit}}}], "run": lambda fired: broken.append(1)}
        for name, limit in LIMITS.items()
    }
    ruleset = engine.Ruleset("limits", None, rules)

    def judge(sample):
        fact = {"sid": sample["axis_id"], **{name: round(abs(sample[name])) for name in LIMITS}}
        try:
            ruleset.do_actions(ruleset.assert_fact(fact), lambda *_: None)
            ruleset.retract_fact(fact)
        except engine.MessageNotHandledException:
            pass
        return len(broken)

    assert judge({"axis_id": "a", **LIMITS, "torque_nm": 2000}) == 1
    return judge
