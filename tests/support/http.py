"""A plain HTTP client, which follows no redirect and adds no header of its own."""

import http.client
import json
from dataclasses import dataclass
from html.parser import HTMLParser
from urllib.parse import urlencode

from tests.support.waiting import PATIENCE_S

BOUNDARY = "a-boundary-of-the-tests"


@dataclass
class Reply:
    status: int
    headers: http.client.HTTPMessage
    text: str

    @property
    def json(self):
        return json.loads(self.text)

    @property
    def page(self):
        return Page(self.text)


class Page(HTMLParser):
    """A page's elements and its words."""

    def __init__(self, html):
        super().__init__()
        self.elements, self._pieces = [], []
        self.feed(html)
        self.words = " ".join(" ".join(self._pieces).split())

    def handle_starttag(self, tag, attrs):
        self.elements.append((tag, dict(attrs)))

    def handle_data(self, data):
        if self.lasttag != "style":
            self._pieces.append(data)

    def all(self, tag):
        return [attributes for name, attributes in self.elements if name == tag]

    def control(self, name):
        return next(each for _, each in self.elements if each.get("name") == name)


def connect(server):
    return http.client.HTTPConnection(server.settings.http, timeout=PATIENCE_S)


def send(server, method, path, body=None, headers=None):
    connection = connect(server)
    try:
        connection.request(method, path, body, headers or {})
        reply = connection.getresponse()
        return Reply(reply.status, reply.headers, reply.read().decode())
    finally:
        connection.close()


def get(server, path, headers=None, **query):
    return send(server, "GET", f"{path}?{urlencode(query, True)}" if query else path, None, headers)


def post_json(server, path, data, headers=None):
    headers = {"Content-Type": "application/json"} | (headers or {})
    return send(server, "POST", path, json.dumps(data), headers)


def post_form(server, path, fields, headers=None):
    headers = {"Content-Type": "application/x-www-form-urlencoded"} | (headers or {})
    return send(server, "POST", path, urlencode(fields), headers)


def post_file(server, path, fields, name, filename, content):
    parts = [(f'name="{key}"', value) for key, value in fields.items()]
    parts.append((f'name="{name}"; filename="{filename}"', content))
    body = "".join(
        f"--{BOUNDARY}\r\nContent-Disposition: form-data; {about}\r\n\r\n{value}\r\n"
        for about, value in parts
    )
    headers = {"Content-Type": f"multipart/form-data; boundary={BOUNDARY}"}
    return send(server, "POST", path, f"{body}--{BOUNDARY}--\r\n".encode(), headers)
