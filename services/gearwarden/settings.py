"""Where the services are."""

import ipaddress
import os
from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field, HttpUrl, PlainValidator, SecretStr

from gearwarden.errors import InputError
from gearwarden.schema import Strict, validate
from gearwarden.tokens import Grant

PREFIX = "GEARWARDEN_"


def split_address(address: str) -> tuple[str, int]:
    host, _, port = address.strip().rpartition(":")
    if not host or "/" in host or not port.isdecimal() or not 0 < int(port) < 65536:
        raise ValueError(f"should be host:port, such as 127.0.0.1:9092, not {address!r}")
    return host.strip("[]"), int(port)


def is_loopback(address: str) -> bool:
    return is_loopback_host(split_address(address)[0])


def is_loopback_host(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _address(address: str) -> str:
    split_address(address)
    return address.strip()


def _addresses(addresses: str) -> str:
    return ",".join(_address(each.removeprefix("kafka://")) for each in addresses.split(","))


def _redis_url(url: str) -> str:
    if "://" not in url:
        return f"redis://{url}"
    if not url.startswith(("redis://", "rediss://", "unix://")):
        raise ValueError("should be host:port, or a redis://, rediss:// or unix:// URL")
    return url


def _split(listed: object) -> object:
    return listed.replace(",", " ").split() if isinstance(listed, str) else listed


# A URL may hold a password or a token.
Urls = Annotated[list[HttpUrl], BeforeValidator(_split), Field(repr=False, max_length=20)]


class Settings(Strict):
    grpc: Annotated[str, AfterValidator(_address)] = "127.0.0.1:50051"
    http: Annotated[str, AfterValidator(_address)] = "127.0.0.1:8080"
    kafka: Annotated[str, AfterValidator(_addresses)] = "127.0.0.1:9092"
    redis: Annotated[str, AfterValidator(_redis_url), Field(repr=False)] = "redis://127.0.0.1:6379"
    # Starts every topic, group and key, so that several installations can share servers.
    namespace: str = Field(default="gearwarden", pattern=r"^[A-Za-z0-9_-]{1,64}$")
    partitions: int = Field(default=8, ge=1, le=10_000)
    session_timeout_s: float = Field(default=6, ge=6, le=300)
    mapping: Path | None = None  # a file that describes the MES's own JSON messages
    alertmanagers: Urls = []
    webhooks: Urls = []
    webhook_secret: SecretStr | None = None
    allow_unauthenticated: bool = False
    tokens: Annotated[
        list[Annotated[Grant, PlainValidator(Grant.parse)]], BeforeValidator(_split)
    ] = []
    sign_in_days: float = Field(default=30, gt=0, le=400)
    max_message_bytes: int = Field(default=16 << 20, ge=1024, le=1 << 30)
    max_streams: int = Field(default=256, ge=1)
    max_requests_per_s: float = Field(default=1000, gt=0)

    def require_safe_to_listen(self) -> None:
        for name in ("grpc", "http"):
            if not self.allow_unauthenticated and not is_loopback(getattr(self, name)):
                raise InputError(
                    PREFIX + name.upper(),
                    f"is open to the network, and calls are not authenticated. "
                    f"If that is meant, set {PREFIX}ALLOW_UNAUTHENTICATED=true.",
                )

    @property
    def brokers(self) -> list[str]:
        return self.kafka.split(",")

    @property
    def telemetry_topic(self) -> str:
        return f"{self.namespace}.telemetry"

    @property
    def alerts_topic(self) -> str:
        return f"{self.namespace}.alerts"

    @property
    def dead_letter_topic(self) -> str:
        return f"{self.namespace}.dead-letter"

    @property
    def group(self) -> str:
        return f"{self.namespace}-monitor"


def read_settings() -> Settings:
    stated = {name: os.environ.get(PREFIX + name.upper()) for name in Settings.model_fields}
    given = {name: value for name, value in stated.items() if value}
    return validate(Settings, given, lambda location: PREFIX + str(location[0]).upper())
