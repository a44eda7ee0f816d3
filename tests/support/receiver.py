"""A webhook's receiver that checks signatures, and can be made to fail."""

import base64
import hashlib
import hmac
import json
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from gearwarden.local.children import LOOPBACK

_KEY = b"a key that only the tests use..."
SECRET = f"whsec_{base64.b64encode(_KEY).decode()}"


def _is_signed(headers, body):
    signed = f"{headers['webhook-id']}.{headers['webhook-timestamp']}.".encode() + body
    signature = base64.b64encode(hmac.new(_KEY, signed, hashlib.sha256).digest()).decode()
    recent = abs(int(headers["webhook-timestamp"]) - time.time()) < 300
    return recent and f"v1,{signature}" in headers["webhook-signature"].split()


class Receiver:
    def __init__(self, status=204):
        self.status = status
        self.answering = threading.Event()  # clear it, and requests hang
        self.answering.set()
        self.requests = []  # the path and the headers of every attempt
        self.events = []  # those that it has confirmed
        receiver = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                body = self.rfile.read(int(self.headers["Content-Length"] or 0))
                status = receiver.status if _is_signed(self.headers, body) else 401
                receiver.requests.append((self.path, self.headers))
                receiver.answering.wait()
                if status < 300:
                    receiver.events.append(json.loads(body))
                self.send_response(status)
                self.send_header("Location", "/moved")
                self.send_header("Content-Length", "0")
                self.end_headers()

            def log_message(self, *_):
                pass

        self._server = ThreadingHTTPServer((LOOPBACK, 0), Handler)
        self._server.handle_error = lambda *_: None  # a sender that has given up
        self.address = f"{LOOPBACK}:{self._server.server_port}"
        self.url = f"http://{self.address}/hook"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=[0.02], daemon=True).start()
        return self

    def __exit__(self, *_):
        self.answering.set()
        self._server.shutdown()
        self._server.server_close()

    @property
    def ids(self):
        return [event["id"] for event in self.events]
