"""XES, the XML of process mining: a trace for each case, with its events inside."""

from typing import Any

_EVENT_KEYS = ("concept:name", "lifecycle:transition", "time:timestamp")


def as_records(tag: str, root: Any) -> Any:
    """A record for each event, as such logs are exported to CSV. Any other tree stays as it is."""
    if tag != "log" or not isinstance(root, dict) or "trace" not in root:
        return root
    records = []
    for number, trace in enumerate(_children(root, "trace"), 1):
        for event in map(_attributes, _children(trace, "event")):
            known = {key: event[key] for key in _EVENT_KEYS if key in event}
            records += [{"case:concept:name": float(number), **known}] if known else []
    return records or root


def _children(node: dict[str, Any], tag: str) -> list[dict[str, Any]]:
    found = node.get(tag)
    return [x for x in (found if isinstance(found, list) else [found]) if isinstance(x, dict)]


def _attributes(event: dict[str, Any]) -> dict[str, Any]:
    typed = _children(event, "string") + _children(event, "date")
    return {str(each.get("key")): each.get("value") for each in typed}
