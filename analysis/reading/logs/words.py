"""What the names of a log's columns and events suggest."""

import re

from warmuplab.analysis.reading import names

_ID = "(?:id|ids|no|nr|num|number|name|key|code|index|idx|ref|uid|uuid)?"
# Each pattern is searched for in the squashed name.
EVENT = re.compile(
    "^(?:sim|log)?(?:event|evt|evento|evenement|ereignis|activity|activite|aktivitat|actividad"
    "|atividade|attivita|activiteit|task|operation|handling|milestone|(?:event)?conceptname)"
    "(?:name|type|label|code|kind|description|desc)?$"
)
MAYBE_EVENT = re.compile(
    "event|activity|action|status|state|stage|step|phase|process|transition|lifecycle|message"
    "|^type$|^what$"
)
ENTITY = re.compile(
    "^(?:case|trace)(?:conceptname|identifier)$|^(?:.*(?:case|trace|entity|patient|customer|job"
    "|truck|order|visit|ticket|token|load|person|caller|vehicle|passenger|attendance|episode|spell"
    f"|processinstance|fall|caso|cliente|paciente)|ind|individual|who|p){_ID}$"
)
CASE = re.compile("^(?:case|trace|entity)")  # what the log itself is about, beyond doubt
_RESOURCE = "resource|originator|employee|operator|worker|staff|nurse|doctor|server|machine|role"
RESOURCE = re.compile(f"{_RESOURCE}|^org")
BARE_RESOURCE = re.compile(f"^(?:{_RESOURCE}){_ID}$")
ATTRIBUTE = re.compile("^case|^(?:x|y|z|age|variant|position)$")
SIDE = re.compile("instance|eventid|^(?:activity|task|handling)(?:id|no|nr)$")  # ids of rows
TIME_WORD = re.compile(
    r"(?i)(?<![^\W_])(?:time ?stamps?|date ?time|times?|dates?|ts|t|at|clock|zeit|when)(?![^\W_])"
)
LENGTH = re.compile("^(?:activity|task|service|processing)?(?:duration|(?<=.)time)[a-z]{0,7}$")
READY = re.compile("^(?:enabled?|ready|queued|enqueued?|request(?:ed)?|scheduled?|assign(?:ed)?)$")
TO_COME = re.compile("^(?:future|next)")
OUTERMOST = re.compile("^(?:arriv|depart|exit|leave)")
LIFECYCLE = re.compile(
    "^(?:schedule|assign|reassign|enable|queue|enqueue|request|wait|seize|acquire|start|begin"
    "|suspend|resume|complete|end|finish|release|leave|exit|abort|ateabort|withdraw)(?:d|e?d|s)?$"
)


def spaced(name: str) -> str:
    """ "start Time" from "startTime"."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:200])


def is_entity(name: str) -> bool:
    return names.says(ENTITY, name) or names.says(names.ENTITY, name)


def is_begin_or_end(name: str) -> bool:
    bare = TIME_WORD.sub("", spaced(name))
    return any(map(names.is_entity_clock, (name, bare))) or names.says(READY, bare)


def is_clock(name: str) -> bool:
    return names.says(names.CLOCK, name) or names.squash(name).endswith("timestamp")


def mentions_time(name: str) -> bool:
    return (
        bool(TIME_WORD.search(spaced(name)))
        or names.is_stamp(name)
        or is_clock(name)
        or is_begin_or_end(name)
    )


def moment_of(name: str) -> str:
    """ "start" from "start_time" or "Start Timestamp"; nothing from "timestamp"."""
    words = re.findall(r"[^\W_]+", TIME_WORD.sub("", spaced(name)).lower())
    return " ".join(word for word in words if word not in names.UNITS)


def place_in_a_stay(event: str) -> int:
    """-1 for an event that sounds like a beginning, 1 for an end, and 0 for any other."""
    word = re.split(r"[\W_]+", spaced(event))[-1]
    return names.says(names.ENDS, word) - (
        names.says(names.BEGINS, word) or names.says(READY, word)
    )


def order_hint(event: str) -> int:
    """Of events that always coincide, an arrival comes first, and a departure last."""
    return place_in_a_stay(event) * (1 + names.says(OUTERMOST, event))
