"""Stands before the embedded broker: python -m gearwarden.local.relay PORT BROKER_PORT

Tansu ends its first reply on a connection with optional fields that hold only their defaults. Older
librdkafka, such as the 2.0 in Debian 12's kcat, misreads them and hangs up. The relay leaves them
out, and passes everything else on untouched.
"""

import contextlib
import socket
import socketserver
import struct
import sys
import threading
from typing import BinaryIO

from gearwarden.local.children import LOOPBACK

_API_VERSIONS, _FIRST_WITH_TAGS = 18, 3


def without_tags(reply: bytes) -> bytes:
    """An ApiVersions reply: id, error, a count plus one, 7 bytes for each API, a time, the tags."""
    if reply[4:6] != b"\0\0" or not 0 < reply[6] < 128:
        return reply
    return reply[: 7 + 7 * (reply[6] - 1) + 4] + b"\0"


def _pass_on(source: BinaryIO, target: socket.socket) -> None:
    with contextlib.suppress(OSError, ValueError):
        while data := source.read1(1 << 20):  # type: ignore[attr-defined]
            target.sendall(data)
    with contextlib.suppress(OSError):
        target.shutdown(socket.SHUT_RDWR)


class _Connection(socketserver.StreamRequestHandler):
    disable_nagle_algorithm = True

    def handle(self) -> None:
        with (
            contextlib.suppress(OSError, struct.error),
            socket.create_connection((LOOPBACK, int(sys.argv[2]))) as broker,
        ):
            broker.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
            replies = broker.makefile("rb")
            broker.sendall(start := self.rfile.read(8))
            api, version = struct.unpack(">hh", start[4:])
            threading.Thread(target=_pass_on, args=(self.rfile, broker), daemon=True).start()
            if api == _API_VERSIONS and version >= _FIRST_WITH_TAGS:
                reply = without_tags(replies.read(*struct.unpack(">i", replies.read(4))))
                self.request.sendall(struct.pack(">i", len(reply)) + reply)
            _pass_on(replies, self.request)


class _Server(socketserver.ThreadingTCPServer):
    allow_reuse_address = daemon_threads = True
    request_queue_size = 128


if __name__ == "__main__":
    _Server((LOOPBACK, int(sys.argv[1])), _Connection).serve_forever()
