import pytest

from gearwarden.intake.discovery.seen_tags import TagName, guesses, machines_among


def guessed(tags, format="json"):
    return guesses(frozenset(TagName.of(tag, format, attributes) for tag, attributes in tags))


@pytest.mark.parametrize(
    ("tag", "format", "signal", "unit"),
    [
        ("Line4.Rob2.J2Torque", "kepware", "torque", ""),
        ("J2 Current [A]", "json", "torque", "A"),
        ("axis1_speed_rad_s", "json", "speed", "rad/s"),
        ("Speed [Nm]", "json", "speed", ""),
        ("J2.TorqueLimit", "json", "", ""),
        ("Weld.Positioner.Turn.Temperature", "json", "surface_temperature", ""),
        ("Weld.Positioner.Turn.Current", "json", "torque", ""),
        ("TorqueStation/J1/Angle", "json", "position", ""),
        ("J1.Speed.Current", "json", "speed", ""),
        ("velocity", "ros", "speed", "rad/s"),
        ("effort", "ros", "torque", ""),
    ],
)
def test_a_unit_is_suggested_only_where_it_is_stated(tag, format, signal, unit):
    (guess,) = guessed([(tag, {})], format).values()
    assert (guess.signal, guess.unit) == (signal, unit)


def test_senders_are_told_apart_by_what_does_not_change():
    tags = [("torque", {"program": f"weld {n}", "topic": f"cell/{n}"}) for n in (1, 2)]
    assert [each.where for each in guessed(tags).values()] == [
        {"topic": "cell/1"},
        {"topic": "cell/2"},
    ]


def test_tags_are_grouped_into_machines_with_their_axes_in_order():
    tags = [(f"Line4.Rob2.J{n}{end}", {}) for n in (10, 2) for end in ("Speed", "CmdTrq", "Trq")]
    tags += [(tag, {"robot": "R7", "joint": "3"}) for tag in ("position", "torque", "temp")]
    tags += [("Table1.Speed", {}), ("Table1.Torque", {}), ("Fan.Speed", {})]
    found = machines_among(guessed(tags).values())
    assert {name: list(axes) for name, axes in found.items()} == {
        "line4.rob2": ["j2", "j10"],
        "r7": ["3"],
        "table1": [""],
    }
    assert [t.name.tag for t in found["line4.rob2"]["j2"]] == [
        "Line4.Rob2.J2Speed",
        "Line4.Rob2.J2Trq",
    ]
    assert [t.where for t in found["r7"]["3"]] == [{"robot": "R7", "joint": "3"}] * 3


def test_a_sparkplug_tag_is_one_tag_in_its_birth_and_in_its_data():
    sender = {"group": "g", "node": "n", "device": "R1"}
    tags = [
        ("J1/Torque", sender | {"topic": f"spBv1.0/g/{kind}/n/R1"}) for kind in ("DBIRTH", "DDATA")
    ]
    (guess,) = guessed(tags, "sparkplug").values()
    assert (guess.where, guess.on_change) == ({"device": "R1"}, True)


@pytest.mark.parametrize("tag", ["ns=2;s=Robot1.J2.{}", "Objects/Robot1/J2/{}"])
def test_an_opc_ua_address_gives_a_plain_name(tag):
    tags = [(tag.format(end), {}) for end in ("Speed", "Torque")]
    found = machines_among(guessed(tags, "opcua").values())
    assert {name: list(axes) for name, axes in found.items()} == {"robot1": ["j2"]}
