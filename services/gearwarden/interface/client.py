"""A running Gearwarden, from Python."""

import datetime
import logging
import os
import weakref
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, Self

import grpc
from google.protobuf.message import Message
from google.protobuf.message_factory import GetMessageClass

from gearwarden import redaction
from gearwarden.cli.alert_stream import AlertStream
from gearwarden.cli.client import TIMEOUT_S, all_pages, explained, open_channel, user_name
from gearwarden.cli.importing import send_axes
from gearwarden.cli.plan import send_work
from gearwarden.config.settings import Settings, read_settings
from gearwarden.errors import InputError
from gearwarden.interface.arguments import (
    alert_filter,
    argument_of,
    day_text,
    listed,
    member_of,
    methods,
    payload_of,
)
from gearwarden.interface.frames import Times, Values, frames_of
from gearwarden.ledger.alerting.alerts import AlertState
from gearwarden.ledger.axis import Axis
from gearwarden.ledger.axis_filter import DataHealth, State
from gearwarden.ledger.upkeep.jobs import Kind
from gearwarden.ledger.upkeep.warranty import WarrantyState
from gearwarden.schema import validate
from gearwarden.v1 import alerts_pb2, fleet_pb2, plan_pb2, sources_pb2

File = str | os.PathLike[str]
Severity = Literal["info", "warning", "critical"]

log = logging.getLogger("gearwarden.client")


class Client:
    """What is left out comes from the GEARWARDEN_ settings, as for the commands. Replies are the
    API's own messages, and a failure is a GearwardenError. Threads may share one client."""

    def __init__(
        self,
        address: str | None = None,
        *,
        token: str | None = None,
        tls: bool | None = None,
        ca: File | None = None,
        cert: File | None = None,
        key: File | None = None,
        by: str | None = None,
        timeout_s: float = TIMEOUT_S,
    ) -> None:
        given = {"grpc": address, "token": token, "client_tls": tls}
        files = {"client_ca": ca, "client_cert": cert, "client_key": key}
        if any("\n" in str(each) for each in files.values()):
            raise InputError("", "ca, cert and key are the paths of files, not their contents")
        stated = {name: value for name, value in (given | files).items() if value is not None}
        redaction.hide([token or ""])
        checked = validate(Settings, stated, argument_of)
        update = {name: getattr(checked, name) for name in stated}
        self._settings = read_settings().model_copy(update=update)
        self._channel = open_channel(self._settings)
        self._by, self._timeout_s = user_name() if by is None else by, timeout_s
        self._registered: set[str] = set()
        self._streams = weakref.WeakSet[AlertStream]()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        for stream in list(self._streams):
            stream.close()
        self._channel.close()

    def call(self, request: Message, *, timeout_s: float | None = None) -> Any:
        """Any call of the API that is not a stream, told by the type of its request."""
        kind: Any = request.DESCRIPTOR
        method = methods().get(kind.full_name)
        if method is None or method.client_streaming or method.server_streaming:
            raise InputError("request", f"{kind.name} is not the request of a plain call")
        invoke: Any = self._channel.unary_unary(
            f"/{method.containing_service.full_name}/{method.name}",
            type(request).SerializeToString,
            GetMessageClass(method.output_type).FromString,
        )
        try:
            return invoke(request, timeout=timeout_s or self._timeout_s)
        except grpc.RpcError as error:
            raise explained(error, self._settings) from None

    def add_axis(self, id: str, **details: Any) -> fleet_pb2.GetAxisResponse:
        """Takes the keys of an axes file's entry. A known axis keeps its ledger, and the keys that
        are left out."""
        self._import([(validate(Axis, {"id": id, **details}), "")])
        return self.axis(id)

    def add_axes(
        self, file: File, *, replace: bool = False, dry_run: bool = False
    ) -> fleet_pb2.ImportAxesResponse:
        """Those of an axes file, as `gearwarden axes add` does: all of them, or none."""
        from gearwarden.intake.axes_file import read_axes

        return self._import(read_axes(Path(file)), replace=replace, dry_run=dry_run)

    def axis(self, axis_id: str) -> fleet_pb2.GetAxisResponse:
        reply: fleet_pb2.GetAxisResponse = self.call(fleet_pb2.GetAxisRequest(id=axis_id))
        return reply

    def axes(
        self,
        *,
        text: str = "",
        labels: Mapping[str, str] | None = None,
        vendors: Sequence[str] = (),
        models: Sequence[str] = (),
        states: Sequence[State] = (),
        warranty_states: Sequence[WarrantyState] = (),
        data_health: Sequence[DataHealth] = (),
        min_life_used: float | None = None,
    ) -> list[fleet_pb2.GetAxisResponse]:
        """Those that meet every filter that is given. A `min_life_used` of 1 is all of it."""
        wanted = fleet_pb2.AxisFilter(
            text=text,
            labels=labels,
            vendors=listed(vendors),
            models=listed(models),
            states=listed(states),
            warranty_states=listed(warranty_states),
            data_health=listed(data_health),
            min_life_used=min_life_used,
        )
        return list(self._all(fleet_pb2.ListAxesRequest(filter=wanted)).axes)

    def plan(
        self,
        until: datetime.date | str = "",
        *,
        labels: Mapping[str, str] | None = None,
        axes: Sequence[str] = (),
        kinds: Sequence[Kind] = (),
    ) -> plan_pb2.GetPlanResponse:
        """The work that is due by that day, or within 90 days, with its spares and grease."""
        request = plan_pb2.GetPlanRequest(
            until=day_text(until), labels=labels, axis_ids=listed(axes), kinds=listed(kinds)
        )
        reply: plan_pb2.GetPlanResponse = self.call(request)
        return reply

    def record_work(
        self,
        work: Iterable[plan_pb2.PlannedWork | str],
        *,
        done_on: datetime.date | str = "",
        note: str = "",
    ) -> list[plan_pb2.WorkOutcome]:
        """Records jobs of a plan, or their ids, as done. After a failure, call it again: nothing is
        recorded twice. If some are refused, the others are still recorded, and the error names the
        first."""
        jobs = [work] if isinstance(work, str | plan_pb2.PlannedWork) else work
        ids = (each if isinstance(each, str) else each.id for each in jobs)
        stated = {"done_on": day_text(done_on), "note": note, "by": self._by}
        outcomes = list(send_work(self.call, ids, **stated).outcomes)
        if refused := [each for each in outcomes if each.outcome == "refused"]:
            first, count = refused[0], f"{len(refused):,} of {len(outcomes):,} refused"
            raise InputError(first.axis_id or first.id, f"{first.cause} ({count})")
        return outcomes

    def send(
        self,
        axis_id: str,
        *,
        time: Times,
        torque_nm: Values,
        speed_rpm: Values | None = None,
        position: Values | None = None,
        surface_temperature_c: Values | None = None,
        ambient_c: Values | None = None,
        humidity_percent: Values | None = None,
        radial_n: Values | None = None,
        axial_n: Values | None = None,
    ) -> None:
        """One sample, or arrays of any length. It returns once the broker has them all. After a
        failure, send the same again: each sample counts once."""
        signals = {
            "speed_rpm": speed_rpm,
            "position": position,
            "torque_nm": torque_nm,
            "surface_temperature_c": surface_temperature_c,
            "ambient_c": ambient_c,
            "humidity_percent": humidity_percent,
            "radial_n": radial_n,
            "axial_n": axial_n,
        }
        for frame in frames_of(axis_id, time, signals):
            # The broker would take a misspelt id's samples, and nothing would count them.
            if axis_id not in self._registered:
                self.axis(axis_id)
                self._registered.add(axis_id)
            self.send_messages([frame.SerializeToString()])

    def send_messages(
        self,
        messages: Iterable[bytes | str | Mapping[str, Any]],
        *,
        topic: str = "",
        format: str = "",
    ) -> int:
        """A gateway's own messages, in any format. Gives the number of readings that axes took. If
        some cannot be read, the others are still taken, and the error names the first."""
        if isinstance(messages, bytes | str | Mapping):
            raise InputError("messages", "should be a list of messages")
        sent = [
            sources_pb2.SourceMessage(payload=payload_of(each), topic=topic, format=format)
            for each in messages
        ]
        reply = self.call(sources_pb2.SendMessagesRequest(messages=sent))
        if reply.refused:
            first, count = reply.refused[0], f"{len(reply.refused):,} of {len(sent):,} refused"
            raise InputError(f"messages[{first.index}]", f"{first.detail} ({count})")
        return int(reply.readings)

    def alerts(
        self,
        *,
        states: Sequence[AlertState] = ("firing", "acknowledged", "shelved"),
        axes: Sequence[str] = (),
        rules: Sequence[str] = (),
        severity: Severity | None = None,
        labels: Mapping[str, str] | None = None,
    ) -> list[alerts_pb2.Alert]:
        """The open alerts, unless `states` says otherwise; the most urgent first."""
        request = alerts_pb2.ListAlertsRequest(
            filter=alert_filter(axes, rules, severity, labels),
            states=[member_of(alerts_pb2.AlertState, "states", each) for each in listed(states)],
        )
        return list(self._all(request).alerts)

    def watch(
        self,
        *,
        axes: Sequence[str] = (),
        rules: Sequence[str] = (),
        severity: Severity | None = None,
        labels: Mapping[str, str] | None = None,
        only_new: bool = False,
        cursor: str = "",
        for_s: float | None = None,
    ) -> AlertStream:
        """The open alerts, then every change from this call on. It resumes by itself after a
        break, and ends when it is closed or `for_s` has passed."""
        request = alerts_pb2.WatchAlertsRequest(
            filter=alert_filter(axes, rules, severity, labels), only_new=only_new, cursor=cursor
        )
        stream = AlertStream(self._channel, self._settings, request, _log_break, for_s)
        self._streams.add(stream)
        return stream

    def acknowledge(self, alert_id: str, note: str = "") -> alerts_pb2.Alert:
        request = alerts_pb2.AcknowledgeAlertRequest(id=alert_id, note=note, by=self._by)
        alert: alerts_pb2.Alert = self.call(request).alert
        return alert

    def shelve(self, alert_id: str, until: datetime.datetime, note: str = "") -> alerts_pb2.Alert:
        if until.utcoffset() is None:
            raise InputError("until", "needs a time zone")
        request = alerts_pb2.ShelveAlertRequest(id=alert_id, note=note, by=self._by)
        request.until.FromDatetime(until)
        alert: alerts_pb2.Alert = self.call(request).alert
        return alert

    def _import(
        self, placed: Sequence[tuple[Axis, str]], **how: Any
    ) -> fleet_pb2.ImportAxesResponse:
        def send(request: Message, timeout_s: float) -> Any:
            return self.call(request, timeout_s=timeout_s)

        return send_axes(send, placed, self._timeout_s, by=self._by, **how)

    def _all(self, request: Message) -> Any:
        return all_pages(lambda page, timeout: self.call(page), request)


def _log_break() -> None:
    log.warning("The stream of alerts broke; resuming")
