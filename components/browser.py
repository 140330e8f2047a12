"""What the dashboard knows of the visitor's browser, and the two scripts that it runs there.

A random cookie tells one browser from another, so that a reload finds its work and a copied address does not.
The scripts redraw a page whose connection was cut, and make a download wait for an edit that is still on its way.
"""

import base64
import hashlib
import re
import secrets
from pathlib import Path

import streamlit as st
from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_COOKIE = "defaultlab_browser"
_TOKEN = re.compile(r"[0-9a-f]{64}")
_COOKIE_SECONDS = 30 * 24 * 3600

_USER_CLAIMS = ("iss", "sub", "email")
"""The keys of `st.user` that name a person. The others, such as the time of the login, change between logins."""
_USER_HEADERS = (
    "x-forwarded-user",
    "x-forwarded-email",
    "x-auth-request-user",
    "x-auth-request-email",
    "remote-user",
    "x-remote-user",
)
"""The headers in which proxies name the person whom they signed in."""

_SCRIPTS = Path(__file__).parent / "scripts"
_KEEP_IN_STEP = (_SCRIPTS / "keep_in_step.js").read_text(encoding="utf-8")
_HOLD_DOWNLOADS = (_SCRIPTS / "hold_downloads.js").read_text(encoding="utf-8")


def owner() -> str | None:
    """A digest that identifies this browser and the person who is signed in at it, or None without the cookie.

    All the ports of a host share a cookie, so the page's origin is part of the digest too.
    """
    token = st.context.cookies.get(_COOKIE)
    if not isinstance(token, str) or not _TOKEN.fullmatch(token):
        return None
    identity = (token, st.context.headers.get("origin"), _person())
    return hashlib.sha256(repr(identity).encode()).hexdigest()


def _person() -> list[object]:
    """Every name that a login gives the visitor. A forged name opens nothing, as the cookie is needed as well."""
    headers = st.context.headers
    names: list[object] = [st.user.get(claim) for claim in _USER_CLAIMS]
    names += [headers.get(header) for header in _USER_HEADERS]
    names.append(_basic_auth_user(headers.get("authorization", "")))
    return names


def _basic_auth_user(authorization: str) -> bytes | None:
    """The user's name in an Authorization header. The password is left out, so that changing it loses no work."""
    scheme, _, credentials = authorization.partition(" ")
    if scheme.lower() != "basic":
        return None
    try:
        return base64.b64decode(credentials).partition(b":")[0]
    except ValueError:
        return None


def had_own_panel(owner: str | None) -> bool:
    """Whether this owner had uploaded a panel when they were last here. The browser remembers it across a restart."""
    return owner is not None and _own_panel_cookie(owner) in st.context.cookies


def _own_panel_cookie(owner: str) -> str:
    return f"had_panel_{owner[:12]}"


def keep_in_step(owner: str | None, *, has_own_panel: bool, erased: bool) -> None:
    """Redraw the page after a cut connection or an erasure in another tab, and set the cookie of `had_own_panel`."""
    cookie = None
    if owner is not None:
        seconds = _COOKIE_SECONDS if has_own_panel else 0
        cookie = f"{_own_panel_cookie(owner)}=1; Path=/; Max-Age={seconds}; SameSite=Lax"
    script = st.components.v2.component("keep_in_step", js=_KEEP_IN_STEP)
    script(key="keep in step", data={"cookie": cookie, "erased": erased}, on_redraw_change=lambda: None)


@st.fragment
def hold_downloads() -> None:
    """Hold each click on a download button until the page has been drawn with every edit made before the click.

    The script sends a request, and repeats the click when this fragment answers it. Streamlit runs a fragment only
    after the run in progress has ended. Call this last, so that a run of the whole page answers at its end too.
    """
    key = "hold downloads"
    request = st.session_state.get(key, {}).get("request")
    script = st.components.v2.component("hold_downloads", js=_HOLD_DOWNLOADS)
    script(key=key, data={"answered": request}, on_request_change=lambda: None)


def issue_cookie(app: ASGIApp) -> ASGIApp:
    """Middleware that gives a browser its cookie with the page. No script can read it, nor another site send it."""

    async def serve(scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_cookie(message: Message) -> None:
            if message["type"] == "http.response.start":
                _add_cookie(HTTPConnection(scope), MutableHeaders(scope=message))
            await send(message)

        await app(scope, receive, send_with_cookie if scope["type"] == "http" else send)

    return serve


def _add_cookie(request: HTTPConnection, response: MutableHeaders) -> None:
    """Issue the cookie, or renew it. It outlasts the browser's window, because the work does."""
    # A proxy may cache a script or a font, and would then hand its cookie to everyone.
    if "text/html" not in request.headers.get("accept", ""):
        return
    token = request.cookies.get(_COOKIE, "")
    if not _TOKEN.fullmatch(token):
        token = secrets.token_hex(32)
    cookie = f"{_COOKIE}={token}; Path=/; Max-Age={_COOKIE_SECONDS}; HttpOnly; SameSite=Lax"
    if "https" in (request.url.scheme, request.headers.get("x-forwarded-proto")):
        cookie += "; Secure"
    response.append("set-cookie", cookie)
    response["cache-control"] = "no-store"
