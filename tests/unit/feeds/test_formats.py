"""What the feeds send, without sending it."""

import re
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import HttpUrl, SecretStr

from gearwarden.errors import InputError
from gearwarden.feeds.alertmanager import labels_of, posts_of
from gearwarden.feeds.cloudevents import cloud_event
from gearwarden.feeds.receiver import Receiver
from gearwarden.feeds.webhook import signed_headers, signing_keys
from tests.support.axes import Watched, at
from tests.support.receiver import SECRET


@pytest.fixture(scope="module")
def fired():
    return Watched(life_used_before=0.95).events[0]


def test_a_signature_matches_the_standard_webhooks_test_vector():
    keys = signing_keys(SecretStr(f"{SECRET} whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw"))
    body = b'{"test": 2432232314}'
    headers = signed_headers(keys, "msg_p5jXN8AQM9LWM0D4loKWxJek", 1614265330, body)
    _, second = headers["webhook-signature"].split(" ")
    assert second == "v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE="


@pytest.mark.parametrize(
    ("secret", "cause"),
    [(" ", "is required"), ("hush-hush!", "base64"), ("hüsh", "base64"), ("hush", "24 bytes")],
)
def test_a_bad_secret_is_refused_without_being_shown(secret, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        signing_keys(SecretStr(secret))
    assert "ush" not in str(refusal.value)


def test_a_new_password_keeps_a_receiver_s_name_and_a_new_path_does_not():
    urls = ("http://u:old@localhost/a", "http://u:new@localhost/a", "http://u:new@localhost/b")
    old, new, other = (Receiver(HttpUrl(url)).name for url in urls)
    assert old == new != other


def test_a_cloud_event_has_its_attributes_and_the_alert(fired):
    event = cloud_event(fired, "plant-1")
    data = event.pop("data")
    assert event == {
        "specversion": "1.0",
        "id": f"{data['id']}-1",
        "source": "/gearwarden/plant-1",
        "type": "gearwarden.alert.fired.v1",
        "subject": "axis",
        "time": "2026-03-02T08:00:00Z",
        "datacontenttype": "application/json",
    }
    assert (data["rule"], data["state"]) == ("life_used", "ALERT_STATE_FIRING")


@given(st.dictionaries(st.text("a_-.1é", max_size=3) | st.just("axis"), st.text(min_size=1)))
def test_any_labels_become_valid_and_none_is_lost(fired, labels):
    own = labels_of(fired.alert, "plant")
    made = labels_of(replace(fired.alert, labels=labels), "plant")
    assert all(re.fullmatch(r"(?!__)[A-Za-z_][A-Za-z0-9_]*", name) for name in made)
    assert made.items() >= own.items()
    assert sorted(made.values()) == sorted([*own.values(), *labels.values()])


def test_an_alert_stamped_ahead_of_the_clock_still_ends_now(fired):
    resolved = replace(fired, kind="resolved", alert=replace(fired.alert, state="resolved"))
    (post,) = posts_of(resolved, "plant", now_ns=at(-3600))
    assert post["startsAt"] == post["endsAt"] == "2026-03-02T07:00:00Z"
