"""The door in front of Streamlit, through which every request passes.

Streamlit hands a download to whoever has its address, whatever the page's script has decided. So sign-in is
checked here, for pages, downloads and uploads alike.
"""

import asyncio
import math
import re
import secrets
from urllib.parse import parse_qs, urlencode, urlsplit

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection, Request
from starlette.responses import HTMLResponse, PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from starlette.websockets import WebSocketClose

from fleetrel.common.phrases import count
from fleetrel_dashboard.access import SignIn, Visitors, is_loopback

COOKIE = "fleetrel_visitor"
SIGN_IN_PATH = "/sign-in"
FAILURE_SECONDS = 1.0
_LONGEST_FORM = 4096
_HEALTH = "/_stcore/health"
# What a browser needs in order to reach st.login. None of it holds anything of the fleet.
_BEFORE_OIDC = ("/static/", "/auth/", "/oauth2callback", "/_stcore/stream", "/_stcore/host-config")
_HEADERS = {
    "Content-Security-Policy": "frame-ancestors 'none'; img-src 'self' data: blob:",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}
_FORM = """<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>Sign in · fleetrel</title>
<style>
:root {{ color-scheme: light dark; font: 16px system-ui, sans-serif }}
form {{ display: grid; gap: .7rem; max-width: 20rem; margin: 20vh auto }}
input, button {{ font: inherit; padding: .5rem }}
</style>
<form method="post" action="{action}">
<h1>fleetrel</h1>
<label for="password">Password</label>
<input id="password" name="password" type="password" autocomplete="current-password" required autofocus>
<button>Sign in</button>
<p role="alert">{message}</p>
</form></html>"""


class Gate:
    def __init__(self, app: ASGIApp, sign_in: SignIn, visitors: Visitors) -> None:
        self._app, self._sign_in, self._visitors = app, sign_in, visitors
        self._one_at_a_time = asyncio.Lock()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self._app(scope, receive, send)
            return
        visit = HTTPConnection(scope)

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update(_HEADERS)
                if not scope["path"].startswith("/static/"):
                    headers["Cache-Control"] = "no-store"
                    if self._sign_in.users and COOKIE not in visit.cookies:
                        # The page admits this cookie once st.login has said whose browser it is.
                        headers.append("Set-Cookie", _cookie(visit, secrets.token_urlsafe(32)))
            await send(message)

        answer = await self._own_answer(visit, receive)
        if answer and scope["type"] == "websocket":
            await WebSocketClose(code=1008)(scope, receive, send)
        else:
            await (answer or self._app)(scope, receive, send_with_headers)

    async def _own_answer(self, visit: HTTPConnection, receive: Receive) -> Response | None:
        """None lets the request through."""
        host, origin, path = visit.headers.get("host", ""), visit.headers.get("origin"), visit.scope["path"]
        if origin is not None and origin.partition("://")[2].lower() != host.lower():
            return PlainTextResponse("The request came from another site. A proxy must pass on the Host header.", 403)
        if not self._sign_in.required:
            # A web page can point its own name at 127.0.0.1, and a proxy can publish this port.
            if _names_this_machine(host):
                return None
            return PlainTextResponse("Without sign-in, the dashboard answers only to localhost and 127.0.0.1.", 403)
        if self._sign_in.password and path == SIGN_IN_PATH and visit.scope.get("method") == "POST":
            return await self._try_password(Request(visit.scope, receive))
        if path == _HEALTH or self._visitors.knows(visit.cookies.get(COOKIE, "")):
            return RedirectResponse("/", 303) if path == SIGN_IN_PATH else None
        if self._sign_in.password:
            return _form(visit, "", 401)
        # Under OIDC, an address of one part is the empty shell of a page.
        if path.startswith(_BEFORE_OIDC) or path.count("/") == 1:
            return None
        return PlainTextResponse("Sign in first.", 401)

    async def _try_password(self, request: Request) -> Response:
        body = b""
        async for chunk in request.stream():
            body += chunk
            if len(body) > _LONGEST_FORM:
                return _form(request, "That is too long to be the password.", 413)
        typed = parse_qs(body.decode(errors="replace")).get("password", [""])[0]
        address = request.client.host if request.client else ""
        # A failure holds the lock through its pause, so that many addresses at once guess no faster than one.
        async with self._one_at_a_time:
            if wait := self._visitors.wait(address):
                return _form(
                    request, f"Too many wrong passwords. Try again in {count(math.ceil(wait), 'second')}.", 429
                )
            if not self._sign_in.is_password(typed):
                self._visitors.failed(address)
                await asyncio.sleep(FAILURE_SECONDS)
                return _form(request, "That is not the password.", 401)
        token = secrets.token_urlsafe(32)
        self._visitors.succeeded(address)
        self._visitors.admit(token)
        return RedirectResponse(_wanted(request), 303, {"Set-Cookie": _cookie(request, token)})


def _names_this_machine(host: str) -> bool:
    try:
        return is_loopback(urlsplit(f"//{host}").hostname or "")
    except ValueError:
        return False


def _cookie(visit: HTTPConnection, token: str) -> str:
    secure = "https" in (visit.scope["scheme"], visit.headers.get("x-forwarded-proto"))
    cookie = f"{COOKIE}={token}; Path=/; HttpOnly; SameSite=Lax"
    return f"{cookie}; Secure" if secure else cookie


def _wanted(visit: HTTPConnection) -> str:
    """The page that the visitor came for, to go on to after signing in. It is never another site's."""
    asked = visit.query_params.get("next", "/")
    if visit.scope["path"] != SIGN_IN_PATH:
        asked = f"{visit.scope['path']}?{visit.scope['query_string'].decode('latin-1')}".removesuffix("?")
    return asked if re.fullmatch(r"/[a-z]*(\?[!-~]*)?", asked) else "/"


def _form(visit: HTTPConnection, message: str, status: int) -> Response:
    action = f"{SIGN_IN_PATH}?{urlencode({'next': _wanted(visit)})}"
    return HTMLResponse(_FORM.format(action=action, message=message), status)
