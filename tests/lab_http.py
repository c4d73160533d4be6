"""Talk to the dashboard as its own pages do, without a browser."""

import http.client
import io
import json


def upload(client, content, name="ward.csv"):
    return client.post("/api/upload", data={"files": (io.BytesIO(content), name)})


def analysis_of(response):
    return response.json["url"].rsplit("/", 1)[1]


def page_request(path, tab=None, entries=()):
    """The body of the callback that draws a whole page, however long its fits take."""
    return {
        "output": "frame.children",
        "outputs": {"id": "frame", "property": "children"},
        "inputs": [{"id": "route", "property": "data", "value": {"path": path, "fitted": 10**6}}],
        "state": [
            {"id": "tab", "property": "data", "value": tab},
            {"id": "entries", "property": "data", "value": list(entries)},
        ],
        "changedPropIds": ["route.data"],
    }


def welch_request(analysis_id, choices):
    """What Welch's slider sends on the fast path."""
    tab = {"id": analysis_id, "page": "explore", "choices": choices}
    return {"tab": tab, "entries": [], "parts": [{"part": "panel_plot", "of": '["welch"]'}]}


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


def components(tree):
    """The properties of every component in an answer."""
    if isinstance(tree, dict):
        if "namespace" in tree:
            yield tree["props"]
        tree = list(tree.values())
    for branch in tree if isinstance(tree, list) else ():
        yield from components(branch)


def words(tree):
    if isinstance(tree, list):
        return " ".join(" ".join(map(words, tree)).split())
    if isinstance(tree, dict):
        return words(tree["props"].get("children"))
    return "" if tree is None else str(tree)


class Tab:
    """A page that keeps its stores and its components as a browser would, on a test client."""

    def __init__(self, client):
        self.client, self.stores, self.page = client, {"tab": None, "entries": []}, None
        self.callbacks = client.get("/_dash-dependencies").json

    def upload(self, *paths, route="/api/upload"):
        files = [(io.BytesIO(path.read_bytes()), path.name) for path in paths]
        answer = self.client.post(route, data={"files": files}).json
        return self.open(answer.get("url") or answer["correct"])

    @property
    def id(self):
        return self.stores["tab"]["id"]

    def go(self, page):
        return self.open(f"/{page}/{self.id}")

    def open(self, address):
        path, _, search = address.partition("?")
        self.stores["route"] = {"path": path, "search": search, "fitted": 10**6}
        self.page = None
        return self.fire("route")

    def find(self, name):
        (found,) = (each for each in components(self.page) if each.get("id") == name)
        return found

    def text(self, name="main"):
        return words(self.find(name).get("children"))

    def enter(self, key, value, control=""):
        entry = {"number": self.stores["tab"]["seen"] + 1, "key": key, "value": value}
        self.stores["entries"] = [entry | {"control": control}]
        return self.fire("entries")

    def control(self, name):
        ids = ((each, each.get("id")) for each in components(self.page))
        return next(
            each for each, key in ids if isinstance(key, dict) and key.get("control") == name
        )

    def type(self, name, text):
        box = self.control(name)
        box["value"] = text
        for key in json.loads(box["id"]["sets"]):
            self.enter(key, text, name)
        return self

    def press(self, name):
        button = self.find(name)
        for key, value in json.loads(button.get("data-enters", "[]")):
            self.enter(key, value)
        button["n_clicks"] = 1
        return self if "data-enters" in button else self.fire(name)

    def set(self, **values):
        for name, value in values.items():
            self.find(name.replace("_", "-"))["value"] = value
        return self

    def _matching(self, wanted):
        """What Dash would send for an input, state or output."""
        name, prop = wanted["id"], wanted["property"]
        if name in self.stores:
            return wanted | {"value": self.stores[name]}
        if name[0] != "{":
            return wanted | {"value": None if name == "frame" else self.find(name).get(prop)}
        return [
            {"id": each["id"], "property": prop, "value": each.get(prop)}
            for each in components(self.page)
            if isinstance(each.get("id"), dict) and set(each["id"]) == set(json.loads(name))
        ]

    def fire(self, name, output=""):
        """Run the callback that has this input, and do what its answer says."""

        def is_it(each):
            if isinstance(name, dict):
                return each["id"][0] == "{" and set(json.loads(each["id"])) == set(name)
            return each["id"] == name

        spec, trigger = next(
            (spec, each)
            for spec in self.callbacks
            for each in spec["inputs"]
            if not spec["clientside_function"] and is_it(each) and output in spec["output"]
        )
        targets = [] if spec["no_output"] else spec["output"].strip(".").split("...")
        outputs = [
            self._matching(dict(zip(("id", "property"), each.rsplit(".", 1), strict=True)))
            for each in targets
        ]
        said = json.dumps(name, sort_keys=True, separators=",:") if isinstance(name, dict) else name
        body = {
            "output": spec["output"],
            "outputs": outputs[0] if outputs and spec["output"][0] != "." else outputs,
            "inputs": list(map(self._matching, spec["inputs"])),
            "state": list(map(self._matching, spec["state"])),
            "changedPropIds": [f"{said}.{trigger['property']}"],
        }
        answer = call(self.client, body).json or {}
        assert "Something went wrong" not in json.dumps(answer)
        changes = answer.get("sideUpdate", {}) | answer.get("response", {})
        self.problem = changes.pop("problem", {"data": {"text": ""}})["data"]["text"]
        leaving = changes.pop("go", None)
        for key, props in changes.items():
            if key in self.stores:
                self.stores[key] = props["data"]
            elif key == "frame":
                self.page = props["children"]
            else:
                self.find(json.loads(key) if key[0] == "{" else key).update(props)
        return self.open(leaving["data"]["address"]) if leaving else self
