"""A browser without a browser: it sends Dash's requests as the pages do."""

import json
import re
import secrets
import time
from contextlib import closing

from lab_http import Browser

from warmuplab.app import build, configured_site


def shared_app(folder, **options):
    return build(configured_site(folder, shared=True, **options))


def eventually(probe, seconds=120):
    """The first true value of `probe()`."""
    deadline = time.monotonic() + seconds
    while not (value := probe()):
        assert time.monotonic() < deadline, "It never happened."
        time.sleep(0.03)
    return value


class Caller:
    """Each has cookies of its own. `heard` keeps all that the server has sent it."""

    def __init__(self, prefix):
        self.prefix, self.heard, self.shown = prefix, "", {}
        self.callbacks = self.request("GET", "_dash-dependencies")

    def page(self, path):
        return self.send("route", {"path": self.prefix + path})

    def send(self, trigger, value, states=None, fields=None):
        """Fire the server's callback on the component `trigger`; its answer comes as JSON text."""
        spec = next(
            spec
            for spec in self.callbacks
            if not spec["clientside_function"] and spec["inputs"][0]["id"] == trigger
        )
        values = {trigger: value, **(states or {})}

        def filled(each):
            if not each["id"].startswith("{"):
                return each | {"value": values.get(each["id"])}
            pattern = json.loads(each["id"])
            return [each | {"id": pattern | {"name": k}, "value": v} for k, v in fields.items()]

        named = [] if spec["no_output"] else spec["output"].strip(".").split("...")
        outputs = [dict(zip(("id", "property"), each.split(".", 1), strict=True)) for each in named]
        body = {
            "output": spec["output"],
            "outputs": outputs[0] if len(outputs) == 1 else outputs,
            "inputs": list(map(filled, spec["inputs"])),
            "state": list(map(filled, spec["state"])),
            "changedPropIds": [f"{trigger}.{spec['inputs'][0]['property']}"],
        }
        return self.post("_dash-update-component", body)

    def post(self, route, body):
        text = json.dumps(self.request("POST", route, body) or {}, ensure_ascii=False)
        assert "Something went wrong" not in text
        self.heard += text
        return text

    @staticmethod
    def response(answer):
        """The new properties by component. "go" is the address that the page is sent to."""
        found = json.loads(answer)
        go = found.get("sideUpdate", {}).get("go")
        return found.get("response", {}) | ({"go": go["data"]["address"]} if go else {})

    def start(self, model, *, for_class=False, job_id=None, **fields):
        """What the page then follows, or else the server's answer."""
        states = {
            "runner-page": {"model": model, "for_class": for_class},
            "runner-next": job_id or secrets.token_hex(8),
        }
        answer = self.send("runner-run", 1, states, fields)
        return self.response(answer).get("runner-job", {}).get("data") or answer

    def finish(self, job):
        """The job's last status, as the page gets it."""
        return eventually(
            lambda: (status := self.follow(job))["runner-poll"]["disabled"] and status
        )

    def follow(self, job):
        return self.response(self.send("runner-job", job))

    def make_exercise(self, model, **fields):
        return self.finish(self.start(model, for_class=True, **fields))["go"].rsplit("/", 1)[1]

    def fingerprint(self, code, number):
        """Opens the puzzle's page, and remembers it as an open tab would."""
        page = self.page(
            f"learn/guess/{number}" if code == "practice" else f"class/{code}/{number}"
        )
        if found := re.search(r'"fingerprint": "(\w+)"', page):
            self.shown[code, number] = found[1]
        return self.shown.get((code, number))

    def answer(self, code, cut, name="", number="1", **more):
        sent = {"number": number, "fingerprint": self.fingerprint(code, number), "name": name}
        sent |= {"typed": None if cut is None else str(cut), **more}
        return self.send("answer-request", sent, {"student-code": code})

    def teach(self, control, code):
        return self.send(f"teacher-{control}", 1, {"teacher-code": code, "teacher-seen": {}})


class Client(Caller):
    """Calls an app in this process."""

    def __init__(self, app, *, owner=False):
        self.app, self.http = app, app.server.test_client()
        self.site = app.server.extensions["warmuplab"]
        home = self.site.prefix + (self.site.owner_query if owner else "")
        self.http.get(home, follow_redirects=True)
        self.key = self.http.get_cookie("warmuplab_browser", path=self.site.prefix).value
        super().__init__(self.site.prefix)

    def request(self, method, route, body=None):
        response = self.http.open(self.prefix + route, method=method, json=body)
        assert response.status_code in (200, 204, 400)
        return response.json if response.data else None


class RemoteClient(Caller):
    """Calls a real server on loopback, on a new connection each time, so any worker may answer."""

    def __init__(self, port):
        self.browser = Browser(port)
        super().__init__("/")

    def request(self, method, route, body=b""):
        with closing(self.browser.connection):
            return self.browser.send(method, route, body)
