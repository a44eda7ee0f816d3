"""The sign-in page. It stands alone, as it is shown to those who may fetch nothing else."""

import base64
import hashlib
import re
from collections.abc import Mapping
from html import escape

from aiohttp import web

SIGN_IN, SIGN_OUT = "/sign-in", "/sign-out"

_STYLE = """
:root { color-scheme: light dark; font: 16px/1.5 system-ui, sans-serif }
main { max-width: 26rem; margin: 15vh auto; padding: 0 1rem }
label, input, button { display: block; box-sizing: border-box; width: 100%; font: inherit }
input, button { margin: .25rem 0 1rem; padding: .5rem }
[role=alert] { border-left: 4px solid #d33; padding-left: .75rem }
"""
_STYLE_HASH = base64.b64encode(hashlib.sha256(_STYLE.encode()).digest()).decode()
_HEADERS = {
    "Content-Security-Policy": f"default-src 'none'; style-src 'sha256-{_STYLE_HASH}'; "
    "form-action 'self'; frame-ancestors 'none'; base-uri 'none'",
    "Cache-Control": "no-store",
}
_PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Sign in · Gearwarden</title>
<style>{style}</style>
<main>
<h1>Sign in to Gearwarden</h1>
{complaint}
<form method="post" action="{action}">
<input type="hidden" name="next" value="{back}">
<label for="token">Token</label>
<input id="token" name="token" type="password" autocomplete="current-password" required autofocus>
<button>Sign in</button>
</form>
<p>Whoever runs this server can make you a token, with <code>gearwarden token new</code>.</p>
</main>
</html>
"""


def local_path(wanted: str) -> str:
    """Browsers read `//host` and `/\\host` as another site, and drop tabs and line ends."""
    return wanted if re.fullmatch(r"/(?![/\\])[!-~]*", wanted) else "/"


def sign_in_page(
    back: str, complaint: str = "", status: int = 200, headers: Mapping[str, str] | None = None
) -> web.Response:
    text = _PAGE.format(
        style=_STYLE,
        complaint=complaint and f'<p role="alert">{escape(complaint)}</p>',
        action=SIGN_IN,
        back=escape(local_path(back)),
    )
    return web.Response(
        status=status, text=text, content_type="text/html", headers={**_HEADERS, **(headers or {})}
    )
