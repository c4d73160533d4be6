"""A browser without a browser: it sends Dash's requests as the pages do."""

import json
import time

from warmuplab.app import build, configured_site


def shared_app(folder, **options):
    return build(configured_site(folder, shared=True, **options))


class Client:
    """Each has cookies of its own. `heard` keeps all that the server has sent it."""

    def __init__(self, app, *, owner=False):
        self.app, self.http, self.heard = app, app.server.test_client(), ""
        site = app.server.extensions["warmuplab"]
        self.prefix = site.prefix
        self.http.get(self.prefix + (site.owner_query if owner else ""), follow_redirects=True)

    def page(self, path):
        return self.send("route", {"path": self.prefix + path})

    def send(self, trigger, value, states=None, fields=None, plots=()):
        """Fire the server's callback on the component `trigger`; its answer comes as JSON text."""
        name, spec = next(
            (name, spec)
            for name, spec in self.app.callback_map.items()
            if "callback" in spec and spec["inputs"][0]["id"] == trigger
        )
        values = {trigger: value, **(states or {})}

        def filled(each):
            if not each["id"].startswith("{"):
                return each | {"value": values.get(each["id"])}
            pattern = json.loads(each["id"])
            return [each | {"id": pattern | {"name": k}, "value": v} for k, v in fields.items()]

        def target(output):
            plain = {"id": output.component_id, "property": output.component_property}
            if isinstance(output.component_id, str):
                return plain
            key = next(key for key in output.component_id if key != "type")
            return [plain | {"id": output.component_id | {key: each}} for each in plots]

        outputs = spec["output"]
        body = {
            "output": name,
            "outputs": list(map(target, outputs)) if isinstance(outputs, list) else target(outputs),
            "inputs": list(map(filled, spec["inputs"])),
            "state": list(map(filled, spec["state"])),
            "changedPropIds": [f"{trigger}.{spec['inputs'][0]['property']}"],
        }
        response = self.http.post(self.prefix + "_dash-update-component", json=body)
        assert response.status_code in (200, 204)
        text = json.dumps(response.json, ensure_ascii=False) if response.data else "{}"
        assert "Something went wrong" not in text
        self.heard += text
        return text

    def start(self, model, *, for_class=False, **fields):
        page = {"model": model, "for_class": for_class}
        answer = self.send("runner-run", 1, {"runner-page": page}, {"seed": 1} | fields)
        return json.loads(answer)["response"].get("runner-job", {}).get("data") or answer

    def finish(self, job):
        """The job's last status, as the page gets it."""
        for _ in range(1500):
            status = json.loads(self.send("runner-job", job))["response"]
            if status["runner-poll"]["disabled"]:
                return status
            time.sleep(0.02)
        raise TimeoutError(job)

    def make_exercise(self, model, **fields):
        status = self.finish(self.start(model, for_class=True, **fields))
        return status["learn-go"]["data"].rsplit("/", 1)[1]

    def answer(self, code, cut, name=""):
        return self.send("student-guess", {"subject": code, "cut": cut}, {"student-name": name})
