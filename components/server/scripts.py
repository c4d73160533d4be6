"""Dash's scripts weigh 7 MB: let browsers keep them, and pack them for a class's Wi-Fi."""

import gzip

from flask import request
from werkzeug.wrappers import Response

from warmuplab.components.server.site import href, site

YEAR = 365 * 86_400


def speed_up_scripts(response: Response) -> Response:
    if request.path.startswith(href("assets/")) and "m" in request.args:  # its time of change
        response.headers["Cache-Control"] = f"max-age={YEAR}"
    if request.path.startswith(href("_dash-component-suites/")) and response.status_code < 400:
        response.headers.setdefault("Cache-Control", "no-cache")  # ask, but keep the copy
        response.vary.add("Accept-Encoding")
        if site().shared and response.status_code == 200 and request.accept_encodings["gzip"]:
            plain = response.get_data()
            response.set_data(site().scripts.get(hash(plain), lambda: gzip.compress(plain, 6)))
            response.content_encoding = "gzip"
    return response
