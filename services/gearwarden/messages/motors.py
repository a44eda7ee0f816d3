"""The motor catalog in replies."""

from gearwarden.load.motors import ListedMotor, motors_of
from gearwarden.messages import listing, translation
from gearwarden.v1 import duty_pb2
from gearwarden.v1 import selection_pb2 as pb

_OWN = ("model", "maker", "series", "rated_power_w", "mass_kg")
_RATINGS = [each.name for each in duty_pb2.Motor.DESCRIPTOR.fields if each.type == each.TYPE_DOUBLE]


def list_motors(request: pb.ListMotorsRequest) -> pb.ListMotorsResponse:
    motors = [
        each
        for each in motors_of(request.series, "series")
        if listing.has_words(request.search, each.model, each.maker, each.series)
        and listing.within(request, "rated_torque_nm", each.motor.rated_torque_nm or 0)
    ]
    motors = listing.ordered(motors, request, (*_OWN, *_RATINGS), _figure)
    return pb.ListMotorsResponse(motors=map(motor_message, motors))


def _figure(listed: ListedMotor, name: str) -> object:
    return getattr(listed if name in _OWN else listed.motor, name)


def motor_message(listed: ListedMotor) -> pb.ListedMotor:
    return pb.ListedMotor(
        model=listed.model,
        maker=listed.maker,
        series=listed.series,
        source=listed.source,
        rated_power_w=listed.rated_power_w,
        mass_kg=listed.mass_kg,
        ratings=translation.build(listed.motor, duty_pb2.Motor()),
    )
