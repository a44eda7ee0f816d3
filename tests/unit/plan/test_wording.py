"""Amounts of grease, and a rule's own sentence for a broken limit."""

import math

import numpy as np
import pytest
from pydantic import ValidationError

from gearwarden.reports.plan_files import grease_amount
from gearwarden.rulebook.schema import CheckSpec
from gearwarden.v1.plan_pb2 import GreaseTotal
from gearwarden.wording import comparison
from tests.support.axes import Watched, samples_at


@pytest.mark.parametrize(
    ("total", "text"),
    [
        ({"least_cc": 16.2, "most_cc": 21.2}, "16 to 22 cc"),
        ({"least_cc": 90.2, "most_cc": 90.2}, "91 cc"),
        ({"least_cc": 51_615, "most_cc": 58_205}, "51.6 to 58.3 litres"),
        ({"unknown_axis_ids": ["a"]}, "Amount unknown"),
    ],
)
def test_grease_to_order_is_never_rounded_down(total, text):
    assert grease_amount(GreaseTotal(**total)) == text


def said(demand, limit, unit, *, warn_above=math.nan, broken=True):
    own = "{demand} against {limit}."
    return comparison("Title", demand, limit, warn_above, math.nan, unit, broken=broken, own=own)


def test_its_figures_are_rounded_but_never_into_one():
    assert said(300, 0.8661, "s") == "5 minutes against 0.87 s."
    assert said(3 * 86_400, 7200, "s") == "3 days against 2 hours."
    assert said(10, 9.97, "Hz") == "10 Hz against 9.97 Hz."


def test_it_speaks_only_of_a_limit_that_is_exceeded():
    assert said(4, 5, "Hz", broken=False) == "Title: 4 Hz is within the limit of 5 Hz."
    assert said(4, 4, "Hz", warn_above=3) == "Title: 4 Hz is above the warning level of 3 Hz."


def test_a_check_that_is_like_another_does_not_take_its_sentence():
    like = CheckSpec.model_validate({"id": "a", "like": "b", "source": "DS-12"})
    assert (like.message, "message" in like.model_fields_set) == (None, True)
    with pytest.raises(ValidationError, match=r"but not \{ratio\}"):
        CheckSpec.model_validate({"id": "a", "like": "b", "source": "c", "message": "{ratio}"})


def test_an_alert_has_it():
    watched = Watched().send(samples_at(np.arange(5), 10, 100)).wait_until(1000)
    assert watched.alert("silent_axis").message == "No data has arrived for more than 15 minutes."
