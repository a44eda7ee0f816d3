"""A subscription to an OPC UA server."""

import asyncio
import contextlib
import logging
import math
import time
from collections.abc import Awaitable, Callable, Collection
from typing import Any

from asyncua import Client, ua
from asyncua.common.subscription import Subscription
from asyncua.crypto import security_policies, uacrypto
from asyncua.ua.ua_binary import struct_from_binary
from cryptography import x509

from gearwarden.connector.inbox import Arrival, Inbox, connected
from gearwarden.connector.opcua_nodes import MOST_BROWSED, Address, Finder
from gearwarden.connector.opcua_survey import Survey
from gearwarden.connector.opcua_values import SECOND_US, Value, Values, as_messages, microseconds
from gearwarden.connector.sources_file import Source
from gearwarden.errors import UnavailableError
from gearwarden.store.sources import SourceReport, some_of

_TICK_S = 0.5
_TIMEOUT_S = 10
_SEARCH_AGAIN_S = 30
_LEAST_DOUBT_S = 2  # a change may take this long to reach the server from its device
_OVERFLOW_BITS = 0x0480  # Part 4, StatusCode: the info type DataValue, with Overflow set
_NODES_IN_REQUEST = 100
_FAULTS = (ua.UaError, OSError)

# It logs every lost request, and at the lower levels what they hold.
logging.getLogger("asyncua").setLevel(logging.CRITICAL)

Wanted = Callable[[], Awaitable[Collection[str]]]


class OpcUaLink:
    def __init__(
        self,
        source: Source,
        inbox: Inbox,
        report: SourceReport,
        wanted: Wanted | None = None,
        survey: Survey | None = None,
    ) -> None:
        """Without `wanted`, it takes the numbers that it finds by browsing."""
        self._source, self._inbox, self._report, self._wanted = source, inbox, report, wanted
        self._values, self._survey = Values(), survey
        self._surveying: asyncio.Task[None] | None = None
        self._clock_skew_us = 0  # the server's clock, less our monotonic one
        self._overflows = 0
        self._ended = ""  # why the server has ended the subscription
        self._forget_session()

    def _forget_session(self) -> None:
        self._values.drop_all()
        self._addresses: dict[str, Address] = {}
        self._elements: dict[Any, dict[str, int | None]] = {}  # each node's tags
        self._handles: dict[Any, int] = {}
        self._not_numbers: set[str] = set()

    async def session(self) -> None:
        client = Client(self._source.opcua, timeout=_TIMEOUT_S, watchdog_intervall=_TIMEOUT_S)
        try:
            await self._present_credentials(client)
            await client.connect()
            await self._follow(client)
        except _FAULTS as error:
            raise UnavailableError(str(error) or "the server does not answer") from None
        finally:
            if self._surveying:
                self._surveying.cancel()
                self._surveying = None
            self._forget_session()
            self._flush()
            # A controller has room for few sessions, so ours is given back.
            with contextlib.suppress(Exception):
                await asyncio.wait_for(client.disconnect(), 2)
            client.disconnect_socket()

    async def _present_credentials(self, client: Any) -> None:
        source = self._source
        client.name = client.description = "Gearwarden"
        client.application_uri, client.session_timeout = "urn:gearwarden", 3 * _TIMEOUT_S * 1000
        if source.username:
            client.set_user(source.username)
        if source.password:
            client.set_password(source.password.get_secret_value())
        if not source.security:
            return
        try:
            # A server refuses a client whose URI is not the one in its certificate.
            extensions = (await uacrypto.load_certificate(source.cert)).extensions
            names = extensions.get_extension_for_class(x509.SubjectAlternativeName).value
            client.application_uri = names.get_values_for_type(x509.UniformResourceIdentifier)[0]
            await client.set_security(
                getattr(security_policies, f"SecurityPolicy{source.security}"),
                source.cert,
                source.key,
                server_certificate=str(source.server_cert),
                mode=ua.MessageSecurityMode[source.mode],
            )
        except (x509.ExtensionNotFound, IndexError):
            raise UnavailableError(f"{source.cert} names no application URI") from None
        except (TypeError, ValueError):
            cause = "cert, key and server_cert should be .pem or .der files, without a passphrase"
            raise UnavailableError(cause) from None

    async def _follow(self, client: Any) -> None:
        publishing_ms = self._source.publishing_ms
        asked = ua.CreateSubscriptionParameters(
            RequestedPublishingInterval=publishing_ms,
            RequestedLifetimeCount=math.ceil(6 * _TIMEOUT_S * 1000 / publishing_ms),
            RequestedMaxKeepAliveCount=math.ceil(500 / publishing_ms),
            MaxNotificationsPerPublish=0,  # no limit, so that a reply leaves no change behind
            PublishingEnabled=True,
        )
        # The client's own kind of subscription would mend a stall in silence, and hide the gap.
        subscription = Subscription(client.uaclient.session, asked, self)
        self._ended = ""
        granted = await subscription.init()
        period_s = granted.RevisedPublishingInterval / 1000
        quiet_s = period_s * granted.RevisedMaxKeepAliveCount
        doubt_s = _LEAST_DOUBT_S + period_s + self._source.sampling_ms / 1000
        began_s, search_at_s = time.monotonic(), 0.0
        followed: Collection[str] | None = None
        while True:
            await self._read_clock(client)
            wanted = await self._wanted() if self._wanted else followed
            if wanted is None:
                followed = await self._browse(client, subscription)
            elif self._wanted and (wanted != followed or time.monotonic() > search_at_s):
                await self._subscribe(client, subscription, followed := wanted)
                search_at_s = time.monotonic() + _SEARCH_AGAIN_S
            if self._survey and not self._surveying:
                self._surveying = asyncio.create_task(self._survey.run(client, self._addresses))
            connected(self._report)
            await asyncio.sleep(_TICK_S)
            heard_s = subscription.last_publish_at or began_s
            if self._ended or time.monotonic() > heard_s + quiet_s + _TIMEOUT_S:
                raise UnavailableError(self._ended or "the subscription has fallen silent")
            self._values.vouch(self._server_us(heard_s - doubt_s))
            self._flush()
            self._inbox.require_room()

    async def _read_clock(self, client: Any) -> None:
        """From the header of a reply, as many servers advance CurrentTime once a second."""
        request, clock = ua.ReadRequest(), ua.NodeId(ua.ObjectIds.Server_ServerStatus_CurrentTime)
        request.Parameters.NodesToRead = [ua.ReadValueId(clock, ua.AttributeIds.Value)]
        raw = await client.uaclient.session._send_request(request)
        reply = struct_from_binary(ua.ReadResponse, raw)
        reply.ResponseHeader.ServiceResult.check()
        if (server_us := microseconds(reply.ResponseHeader.Timestamp)) is None:
            raise UnavailableError("the server does not tell its time")
        self._clock_skew_us = server_us - round(time.monotonic() * SECOND_US)

    def _server_us(self, monotonic_s: float) -> int:
        return round(monotonic_s * SECOND_US) + self._clock_skew_us

    async def _browse(self, client: Any, subscription: Any) -> Collection[str]:
        found = await Finder(client).numbers_under(self._source.browse)
        if len(found) >= MOST_BROWSED:
            note = f"only the first {MOST_BROWSED:,} variables are read; narrow `browse`"
            self._report.note("browse", note)
        self._report.note("empty", "" if found else "no variable under `browse` holds a number")
        await self._add(client, subscription, found)
        return found

    async def _subscribe(self, client: Any, subscription: Any, wanted: Collection[str]) -> None:
        for tag in set(self._addresses).difference(wanted):
            node_id = self._addresses.pop(tag).node_id
            self._values.drop(tag)
            del self._elements[node_id][tag]
            if not self._elements[node_id]:
                del self._elements[node_id]
                await subscription.unsubscribe(self._handles.pop(node_id))
        self._report.note("refused", "")
        finder = Finder(client)
        news = {tag: await finder.address_of(tag) for tag in wanted if tag not in self._addresses}
        await self._add(client, subscription, {t: found for t, found in news.items() if found})
        missing = set(wanted).difference(self._addresses)
        self._report.note("missing", f"the server lacks {some_of(missing)}" if missing else "")
        idle = "no registered axis has a tag that is a node id or a browse path"
        self._report.note("idle", "" if wanted else idle)

    async def _add(self, client: Any, subscription: Any, news: dict[str, Address]) -> None:
        node_ids = list(dict.fromkeys(address.node_id for address in news.values()))
        # Only a new item is told its present value, so one that gains a tag is made again.
        for node_id in set(node_ids).intersection(self._handles):
            await subscription.unsubscribe(self._handles.pop(node_id))
        for tag, address in news.items():
            self._addresses[tag] = address
            self._elements.setdefault(address.node_id, {})[tag] = address.element
        for start in range(0, len(node_ids), _NODES_IN_REQUEST):
            some = node_ids[start : start + _NODES_IN_REQUEST]
            for tag in (tag for node_id in some for tag in self._elements[node_id]):
                self._values.watch(tag, self._server_us(time.monotonic()))
            handles = await subscription.subscribe_data_change(
                [client.get_node(node_id) for node_id in some],
                queuesize=self._source.queue_size,
                sampling_interval=self._source.sampling_ms,
            )
            for node_id, handle in zip(some, handles, strict=True):
                if isinstance(handle, int):
                    self._handles[node_id] = handle
                    continue
                for tag in self._elements.pop(node_id):
                    del self._addresses[tag]
                    self._report.note("refused", f"the server refuses {tag}: {handle.name}")

    def datachange_notification(self, node: Any, held: object, notice: Any) -> None:
        data = notice.monitored_item.Value
        now_us = self._server_us(time.monotonic())
        server_us = microseconds(data.ServerTimestamp) or now_us
        if abs(now_us - server_us) > 2 * _TIMEOUT_S * SECOND_US:  # it is a copy of another's stamp
            server_us = now_us
        source_us = self._source.timestamps == "source" and microseconds(data.SourceTimestamp)
        code = data.StatusCode or ua.StatusCode()
        status = None if code.is_good() else (code.value, code.name)
        if overflowed := code.value & _OVERFLOW_BITS == _OVERFLOW_BITS:
            self._overflows += 1
            advice = "raise queue_size, or lower publishing_ms"
            self._report.note("overflow", f"the server lost values {self._overflows}x; {advice}")
        for tag, index in self._elements.get(node.nodeid, {}).items():
            number = held
            if index is not None:
                number = held[index] if isinstance(held, list) and index < len(held) else None
            if not (isinstance(number, int | float) and math.isfinite(number)):
                if held is not None and not isinstance(number, float):
                    self._not_numbers.add(tag)
                    texts = some_of(self._not_numbers)
                    self._report.note("types", f"there is no single number in {texts}")
                number = None
            value = Value(
                tag, source_us or server_us, None if number is None else float(number), status
            )
            self._values.report(value, server_us, overflowed)
        asyncio.get_running_loop().call_soon(self._flush)  # after the rest of this reply

    def status_change_notification(self, notice: Any) -> None:
        self._ended = f"the subscription has ended: {notice.Status.name}"

    def _flush(self) -> None:
        for message in as_messages(self._source.name, self._values.take(), time.time_ns() // 10**6):
            self._inbox.put(Arrival(message))
