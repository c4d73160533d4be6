"""Who may talk to the server, who they are, and what browsers may keep of its answers."""

import gzip
import hashlib
import ipaddress
import re
import secrets
from urllib.parse import urlsplit

import psutil
from flask import Flask, g, redirect, request
from werkzeug.wrappers import Response

from warmuplab.components.server.site import href, site

BROWSER_COOKIE = "warmuplab_browser"
COOKIE_SECONDS = 400 * 86_400  # the longest that browsers keep one
ASSET_SECONDS = 365 * 86_400
HEADERS = {
    # Dash needs inline scripts and styles; the point is that nothing is fetched from elsewhere.
    "Content-Security-Policy": "default-src 'self' data: blob: 'unsafe-inline' 'unsafe-eval'; "
    "frame-ancestors 'none'; form-action 'self'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
}


def install(server: Flask) -> None:
    # Ahead of Dash's own hooks, so that a refused request does no work at all.
    server.before_request_funcs.setdefault(None, [])[:0] = [_refuse_foreign, _identify]
    server.after_request(_finish)


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def others_logged_in() -> bool:
    """Loopback is open to everyone on this computer."""
    me = psutil.Process().username().rpartition("\\")[2].casefold()  # Windows adds the domain
    return any(user.name.casefold() != me for user in psutil.users())


def _refuse_foreign() -> Response | None:
    allowed = site().allowed_hosts
    host = request.headers.get("Host", "").lower()
    if site().shared:
        known = not allowed or is_loopback(_name(host)) or _is_allowed(host)
    else:
        proxied = "X-Forwarded-For" in request.headers or "Forwarded" in request.headers
        known = is_loopback(_name(host)) and is_loopback(request.remote_addr or "") and not proxied
    if not known:
        return _refusal("This address is not served. To serve it, name it with --allowed-host.")
    origin = request.headers.get("Origin")
    if origin is not None:
        sender = origin.lower().partition("://")[2]
        if sender != host and not _is_allowed(sender):
            return _refusal("Requests from other web sites are refused.")
    return None


def _is_allowed(address: str) -> bool:
    return address in site().allowed_hosts or _name(address) in site().allowed_hosts


def _name(address: str) -> str:
    try:
        return urlsplit(f"//{address}").hostname or ""
    except ValueError:
        return ""


def _refusal(reason: str) -> Response:
    return Response(reason, 403, mimetype="text/plain")


def _identify() -> Response | None:
    key = request.cookies.get(BROWSER_COOKIE, "")
    g.new_browser = not re.fullmatch("[0-9a-f]{32}", key)
    g.browser_key = secrets.token_hex(16) if g.new_browser else key
    has_key = _is_owner_key(request.cookies.get(_owner_cookie(), ""))
    # Whoever is alone here is the owner, and gets the key to stay so when others log in.
    g.gets_key = not (has_key or site().shared or others_logged_in())
    g.is_owner = has_key or g.gets_key
    if request.method != "GET" or "owner" not in request.args:
        return None
    if not _is_owner_key(request.args["owner"]):
        return _refusal("This is not the owner's link. Copy it again from the server's window.")
    # The redirect takes the secret out of the address bar before anyone projects it.
    response = redirect("/" + request.path.lstrip("/\\"))
    _set_cookie(response, _owner_cookie(), site().folder.owner_key)
    return response


def _is_owner_key(text: str) -> bool:
    return secrets.compare_digest(text.encode(), site().folder.owner_key.encode())


def _owner_cookie() -> str:
    """Cookies ignore ports, so each data folder's has a name of its own."""
    return "warmuplab_owner_" + hashlib.sha256(site().folder.owner_key.encode()).hexdigest()[:8]


def _finish(response: Response) -> Response:
    response.headers.update(HEADERS)
    _speed_up_scripts(response)
    # Scripts may be cached by a proxy, which must not hand one cookie to everybody with them.
    if "Cache-Control" not in response.headers:
        response.headers["Cache-Control"] = "no-store"
        if g.get("new_browser") or (response.mimetype == "text/html" and "browser_key" in g):
            _set_cookie(response, BROWSER_COOKIE, g.browser_key)
        if g.get("gets_key") and response.mimetype == "text/html":
            _set_cookie(response, _owner_cookie(), site().folder.owner_key)
    return response


def _speed_up_scripts(response: Response) -> None:
    """Dash's weigh 7 MB: let browsers keep them, and pack them for a class's Wi-Fi."""
    if request.path.startswith(href("assets/")) and "m" in request.args:  # its time of change
        response.headers["Cache-Control"] = f"max-age={ASSET_SECONDS}"
    if request.path.startswith(href("_dash-component-suites/")) and response.status_code < 400:
        response.headers.setdefault("Cache-Control", "no-cache")  # ask, but keep the copy
        response.vary.add("Accept-Encoding")
        if site().shared and response.status_code == 200 and request.accept_encodings["gzip"]:
            plain = response.get_data()
            response.set_data(site().scripts.get(hash(plain), lambda: gzip.compress(plain, 6)))
            response.content_encoding = "gzip"


def _set_cookie(response: Response, name: str, value: str) -> None:
    response.set_cookie(
        name,
        value,
        max_age=COOKIE_SECONDS,
        path=site().prefix,
        secure=request.is_secure,
        httponly=True,
        samesite="Lax",
    )
