"""Talk to the dashboard as its own pages do, without a browser."""

import http.client
import io
import json


def upload(client, content, name="ward.csv"):
    return client.post("/api/upload", data={"files": (io.BytesIO(content), name)})


def analysis_of(response):
    return response.json["url"].rsplit("/", 1)[1]


def page_request(path):
    """The body of the callback that draws a whole page, however long its fits take."""
    return {
        "output": "frame.children",
        "outputs": {"id": "frame", "property": "children"},
        "inputs": [{"id": "route", "property": "data", "value": {"path": path, "fitted": 10**6}}],
        "state": [{"id": name, "property": "data"} for name in ("tab", "entries")],
        "changedPropIds": ["route.data"],
    }


def redraw(client, part, analysis_id, choices):
    return client.post(f"/api/explore/{analysis_id}/{part}", json=choices)


def call(client, body):
    return client.post("/_dash-update-component", json=body)


class Browser:
    """One cookie-keeping connection to a real server on loopback."""

    def __init__(self, port, prefix="/", cookie=""):
        self.connection = http.client.HTTPConnection("127.0.0.1", port, timeout=120)
        self.prefix, self.cookie = prefix, cookie

    def send(self, method, route, body, kind="application/json"):
        content = body if isinstance(body, bytes) else json.dumps(body)
        headers = {"Content-Type": kind, "Cookie": self.cookie}
        self.connection.request(method, self.prefix + route, content, headers)
        response = self.connection.getresponse()
        answer = response.read()
        assert response.status < 300, answer
        self.cookie = response.getheader("Set-Cookie", self.cookie).split(";")[0]
        return json.loads(answer) if answer else None

    def upload(self, content, name="runs.csv"):
        head = f'--edge\r\nContent-Disposition: form-data; name="files"; filename="{name}"\r\n\r\n'
        body = head.encode() + content + b"\r\n--edge--\r\n"
        answer = self.send("POST", "api/upload", body, "multipart/form-data; boundary=edge")
        return answer["url"].rsplit("/", 1)[1]

    def call(self, body):
        return self.send("POST", "_dash-update-component", body)["response"]

    def redraw(self, part, analysis_id, choices):
        return self.send("POST", f"api/explore/{analysis_id}/{part}", choices)
