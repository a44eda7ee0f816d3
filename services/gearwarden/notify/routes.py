"""The routes file: who is told of which alerts. No error quotes a password or a webhook."""

import hashlib
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal, Self
from urllib.parse import parse_qs, urlsplit

from pydantic import AfterValidator, BeforeValidator, Field, SecretStr, model_validator

from gearwarden import redaction
from gearwarden.config.settings import is_loopback_host
from gearwarden.document import Document, read_document
from gearwarden.document.textfile import read_bytes
from gearwarden.errors import InputError
from gearwarden.ledger.alerting.alerts import SEVERITY_RANK, Alert
from gearwarden.ledger.alerting.kinds import kind_of
from gearwarden.rulebook.schema import Severity
from gearwarden.schema import FormatVersion, Location, Slug, Strict

Kind = Literal["mail", "slack", "teams"]

MOST_DESTINATIONS = 100
SLACK_URL = re.compile(
    r"(?P<base>https?://[\w.:\[\]-]+/services)/([A-Za-z0-9]+)/([A-Za-z0-9]+)/([A-Za-z0-9]+)/?"
)
TEAMS_URL = re.compile(
    r"https://[\w.:\[\]-]+(?P<direct>/powerautomate/automations/direct(?:/cu/(?P<unit>\d+))?)?"
    r"/workflows/(?P<workflow>[\w-]+)/triggers/manual/paths/invoke/?"
    r"\?(?:\S*&)?sig=(?P<signature>[\w-]+)(?:&\S*)?",
    re.ASCII,
)
_WEBHOOKS: dict[Kind, tuple[re.Pattern[str], str]] = {
    "slack": (SLACK_URL, "an incoming webhook, such as https://hooks.slack.com/services/T/B/KEY"),
    "teams": (TEAMS_URL, "the whole address of a Teams workflow, with https:// and its sig="),
}
_Listed = BeforeValidator(lambda value: [value] if isinstance(value, str) else value)


def _mailbox(address: str) -> str:
    if not re.fullmatch(r"[\w.+'=-]{1,64}@[\w-]+(\.[\w-]+)+", address, re.ASCII):
        raise ValueError("should be one mail address, such as planner@plant.example")
    return address


def _host(host: str) -> str:
    if not re.fullmatch(r"[\w.-]{1,253}|[0-9a-fA-F]*:[0-9a-fA-F]*:[0-9a-fA-F:]*", host, re.ASCII):
        raise ValueError("should be a host's name or address alone; the port has its own key")
    return host


def _link(link: str) -> str:
    if not re.fullmatch(r"https?://[\w.:\[\]-]{1,200}(/[\w.~%/-]{0,100})?", link, re.ASCII):
        raise ValueError("should be the address of the pages, such as http://gearwarden:8080")
    return link.rstrip("/")


Mailbox = Annotated[str, AfterValidator(_mailbox)]


class Smtp(Strict):
    host: Annotated[str, AfterValidator(_host)]
    port: int | None = Field(default=None, ge=1, le=65535)
    security: Literal["starttls", "tls", "none"] = "starttls"
    sender: Mailbox
    username: str | None = None
    password: SecretStr | None = None
    password_env: str | None = None
    password_file: Path | None = None

    @model_validator(mode="after")
    def _require_consistent(self) -> Self:
        if bool(self.username) != bool(self.password or self.password_env or self.password_file):
            raise ValueError("username and a password go together")
        if self.username and self.security == "none" and not is_loopback_host(self.host):
            raise ValueError("the password would travel unencrypted; use starttls or tls")
        return self


class Route(Strict):
    name: Slug
    severity: Severity = "warning"  # or worse
    labels: dict[str, Annotated[list[str], _Listed, Field(min_length=1)]] = {}
    resolved: bool = False
    # Alerts are held no longer than this, which is less than makes a feed count as stalled.
    quiet_s: float = Field(default=15, ge=0, le=120)
    longest_wait_s: float = Field(default=60, ge=0, le=240)

    mail: Annotated[list[Mailbox], _Listed] = []
    slack: SecretStr | None = None
    slack_env: str | None = None
    slack_file: Path | None = None
    teams: SecretStr | None = None
    teams_env: str | None = None
    teams_file: Path | None = None

    def takes(self, alert: Alert) -> bool:
        if kind_of(alert) == "old_warranty":
            return False
        return SEVERITY_RANK[alert.severity] >= SEVERITY_RANK[self.severity] and all(
            alert.labels.get(name) in values for name, values in self.labels.items()
        )


class _RoutesFile(Strict):
    format_version: FormatVersion = 1
    link: Annotated[str, AfterValidator(_link)]
    smtp: Smtp | None = None
    routes: list[Route] = Field(min_length=1)


@dataclass(frozen=True)
class Destination:
    """One mailbox or channel. Each is a feed, so one that fails neither holds up nor repeats the
    messages of another."""

    route: Route
    link: str
    kind: Kind
    secret: SecretStr  # the webhook, or the mail server's password
    mailbox: str = ""
    smtp: Smtp | None = None

    @property
    def feed(self) -> str:
        """Not made from the webhook or the server, so that what waits survives their mending."""
        digest = hashlib.sha256(self.mailbox.lower().encode()).hexdigest()[:8]
        return f"notify-{self.route.name}-{self.kind}" + (f"-{digest}" if self.mailbox else "")


def read_destinations(path: Path) -> list[Destination]:
    """From now on, the log and error messages leave out the file's secrets."""
    try:
        document = read_document(path)
        stated = document.parse(_RoutesFile)
    except InputError as error:
        # A webhook under the wrong key would be quoted as that key's bad value.
        place, cause = (
            re.sub(r"(://[^/\s]+/)(services|workflows|powerautomate)\S*", r"\1***", text)
            for text in (error.place, error.cause)
        )
        raise InputError(place, cause) from None
    password = _secret(document, ("smtp",), stated.smtp, "password") if stated.smtp else ""
    if not password.isascii() or not ((stated.smtp and stated.smtp.username) or "").isascii():
        raise InputError(document.place(("smtp",)), "the username and password must be ASCII")
    found: list[Destination] = []
    for number, route in enumerate(stated.routes):
        at = ("routes", number)
        if any(each.route.name == route.name for each in found):
            raise InputError(document.place((*at, "name")), f"{route.name} is listed twice")
        if route.mail and not stated.smtp:
            raise InputError(document.place((*at, "mail")), "needs a mail server under smtp")
        own = [
            Destination(route, stated.link, "mail", SecretStr(password), mailbox, stated.smtp)
            for mailbox in route.mail
        ]
        for kind in _WEBHOOKS:
            if url := _secret(document, at, route, kind):
                _require_webhook(kind, url, document.place((*at, kind)))
                own.append(Destination(route, stated.link, kind, SecretStr(url)))
        if not own:
            raise InputError(document.place(at), "goes nowhere; give mail, slack or teams")
        found += {each.feed: each for each in own}.values()  # an address may be given twice
    if len(found) > MOST_DESTINATIONS:
        cause = f"have {len(found)} addresses and channels; the most is {MOST_DESTINATIONS}"
        raise InputError(document.place(("routes",)), cause)
    return found


def _secret(document: Document, at: Location, holder: Strict, key: str) -> str:
    """Stated as it is, or by the name of a variable or a file. A name is not quoted, as the secret
    itself may have been given in its place."""
    stated, name, file = (getattr(holder, key + end) for end in ("", "_env", "_file"))
    if sum(each is not None for each in (stated, name, file)) > 1:
        raise InputError(document.place(at), f"give one of {key}, {key}_env and {key}_file")
    if name is not None:
        end, secret = "_env", os.environ.get(name, "")
    elif file is not None:
        try:
            end, secret = (
                "_file",
                read_bytes(document.path.parent / file, 65536).decode("utf-8-sig"),
            )
        except (InputError, ValueError):
            place = document.place((*at, f"{key}_file"))
            raise InputError(place, "names a file that cannot be read as text") from None
    elif stated is not None:
        end, secret = "", stated.get_secret_value()
    else:
        return ""
    if not (secret := secret.strip("\r\n")):
        raise InputError(document.place((*at, key + end)), "is empty, or names what is not set")
    redaction.hide([secret])
    return secret


def _require_webhook(kind: Kind, url: str, place: str) -> None:
    shape, what = _WEBHOOKS[kind]
    try:
        parts = urlsplit(url)
        private = parts.scheme == "https" or is_loopback_host(parts.hostname or "")
        sound = shape.fullmatch(url) and private and parts.hostname and parts.port != 0
    except ValueError:
        sound = False
    if not sound:
        raise InputError(place, f"should be {what}")
    redaction.hide([parts.path, *parse_qs(parts.query).get("sig", [])])
