"""What a column's name suggests. Names are compared without case, accents or punctuation."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

_UNIT_WORDS = {
    "fs": "fs",
    "ps": "ps",
    "ns": "ns",
    "µs": "us μs",
    "ms": "ms msec millis millisecond milliseconds",
    "seconds": "s sec secs second seconds sekunde sekunden 秒",
    "minutes": "min mins minute minutes minuten minuto minutos 分 минута",
    "hours": "h hr hrs hour hours stunde stunden heure heures hora horas uur час",
    "days": "d day days tag tage jour jours dia dias giorno dag dzien 日 天 день",
    "weeks": "wk week weeks woche semaine semana 週 周 неделя",
    "months": "month months monat mois mes 月 месяц",
    "years": "yr year years jahr annee ano 年 год",
    "steps": "step steps timestep",
    "ticks": "tick ticks",
}
UNITS = {word: unit for unit, words in _UNIT_WORDS.items() for word in words.split()}
_UNIT = "|".join(UNITS)
_LONG_UNIT = "|".join(w for w in UNITS if len(w) > 3 or not w.isascii() or w in "day tag dia dag")
_BRACKETED = re.compile(r"(?:/1)?\s*[(\[]([^()\[\]]{1,20})[)\]]\s*$")
_NUMBER = "(?:number|num|no|nr|id|index|idx|n)?"
_TIME = (
    "time|clock|now|tnow|timestamp|datetime|date|zeit|datum|temps|tiempo|fecha|tempo|tijd|tid"
    "|czas|время|дата|時間|时间|時刻|日付|日期|시간|χρονος"
)
RUN_WORDS = (
    "replication|replicate|replica|repetition|repeat|repl|rep|run|seed|trial|chain|realisation"
    "|realization|simulation|sim|lauf|durchlauf|replikation|wiederholung|corrida|replicacion"
    "|repeticion|replicacao|essai|replicatie|прогон|повтор|реплика|репликация|反復|試行|実行"
    "|重复|运行|반복|επαναληψη"
)
_AVERAGE = (
    "average|mean|avg|ave|mittelwert|mittel|durchschnitt|moyenne|promedio|media|gemiddelde"
    "|среднее|平均值|平均|평균"
)
_SPREAD = (
    r"sd|std|stdev|stddev|standarddeviation|se|sem|stderr|var|variance|ci\d*|halfwidth|hw"
    r"|(?:ci|cl|\d)*(?:lower|upper|low|high|lo|hi)(?:ci|cl|bound|limit|\d)*|lcl|ucl"
    r"|min|max|minimum|maximum|median|range|iqr|[pq]\d\d"
)
_TOTAL = "total|totals|grandtotal|subtotal|sum|summe|gesamt|summary|overall|итого|合計|合计"
_PLACE = (
    "resource|station|ward|node|machine|module|department|dept|stage|site|location|zone|line"
    "|clinic|facility|workstation|room|host|lane|area|unit|product|sku|class"
    "|component"
)
_ENTITY = (
    "customer|cust|patient|entity|job|order|part|item|client|call|caller|packet|request|person"
    "|agent|vehicle|truck|passenger|case|task|message|user|kunde|obj|lot|visitor|car"
    "|ship|vessel|flight|cliente|paciente|pedido"
)


def _whole(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"^(?:{pattern})$")


# Each pattern is searched for in the squashed name.
CLOCK = _whole(
    "(?:this|sim|simulation|simulations|simulated|model|current|elapsed|event|log|audit|env|obs"
    f"|sample|snapshot)*(?:(?:{_TIME}|t)(?:step|point|period|of|in)?(?:{_UNIT})?|{_LONG_UNIT}"
    f"|secs?|periods?|periode|periodo|interval|cycle|quarter|epoch|generation|frame|slot|shift|round){_NUMBER}"
    f"(?:ofday|ofweek)?(?:{_AVERAGE})?"
)
WEEKDAY = _whole("weekday|day(?:name|ofweek)?")
COUNTER = _whole(
    f"(?:observation|obs|iteration|iter|draw|sample|batch|index|idx|row|i|j|k|n|no|nr){_NUMBER}"
)
ROW_INDEX = _whole(r"|unnamed\d+(?:level\d+)?|index|x|x1|1|level0|indexlevel0|rownames?")
BEGINS = _whole(
    f"(?:{_ENTITY}|time|t|service|serve|svc|of)*(?:arrival|arrive[ds]?|arr|start|started|begin"
    "|starting|submission|submit|submitted|began|begins|enter|entered|entry|created?|creation|admission|admit|admitted|release"
    f"|sent|timein|intime|ankunft|llegada|chegada|arrivee|arrivo)(?:service|time|t|at|date|clock|timestamp)*(?:{_UNIT})?"
)
ENDS = _whole(
    f"(?:{_ENTITY}|time|t|service|serve|svc|of)*(?:departure|depart|departed|dep|end|ended|ends"
    "|exit|leave|left|finish|finished|completion|completed?|done|discharged?|received|timeout"
    f"|outtime|abgang|salida|saida|partida)(?:service|time|t|at|date|clock|timestamp)*(?:{_UNIT})?"
)
RUN_ID = _whole(
    f"(?:simulation|sim|model|random|rng|mc|this|id|n)?(?:{RUN_WORDS}|r)s?(?:name)?{_NUMBER}"
)
RUN_OR_CLOCK = _whole(f"(?:iteration|iter|sample|experiment|batch|episode|path){_NUMBER}")
SCENARIO = _whole(
    "(?:simulation)?(?:scenario|szenario|escenario|scen|experiment|config|configuration|policy"
    f"|treatment|design|variant|alternative|strategy|setting|model)(?:name|label)?{_NUMBER}"
)
_SETTING = (
    "(?<!gene)(?<!ope)(?<!ite)rate|lambda|rho|^mu$|capacity|servers|beds|nurses|doctors|staff|machines|tellers|cashiers"
    "|operators|threshold|param|scenario|config|policy|discipline|strategy"
)
SETTING = re.compile(_SETTING)  # surer than PARAMETER
PARAMETER = re.compile(f"{_SETTING}|agents|load|size|level|prob|^num|^c$|buffer|alpha|beta|^temp")
COMPUTER = re.compile("elapsed|runtime|cpu|wall(?:time|clock)|^(?:worker|thread|core)(?:id)?$")
ENTITY = _whole(
    f"(?:this)?(?:{_ENTITY})(?:name)?{_NUMBER}|name|id(?:number|no)?|uniqueid|who|uid|uuid|pid"
)
IDENTIFIER = _whole(
    f"(?:{_ENTITY}|{_PLACE}|event|server|queue|bed|nurse|doctor|process|record|seq|sequence|row)"
    "(?:id|no|nr|number|index|idx)|id|uid|pid|seq"
    "|event(?:type|code)?|type|(?:is|in|after)?warm(?:up|ing)(?:period)?|phase|flag"
)
PLACE = _whole(f"(?:{_PLACE})(?:name|type)?{_NUMBER}|(?:server|queue)(?:id|name)")
NUMBERED_PLACE = re.compile(
    f"(?:{_PLACE}|server|queue|scenario|bed|nurse|doctor|teller|buffer|type|priority)$"
)
GROUP = _whole(
    "(?:metric|measure|variable|output|kpi|statistic|stat|series|key|quantity|response|name"
    "|indicator|signal|queue|server|group)(?:name)?"
)
REMARK = re.compile(
    "event|action|status|state|note|comment|remark|description|message|phase|weekday|dayof"
    "|^day$|month|shift|outcome|finished|^units?$|activity|lifecycle"
)
AVERAGE = re.compile(f"^(?:{_AVERAGE})|(?:{_AVERAGE})(?:of.*|across.*|over.*)?$")
SPREAD = _whole(_SPREAD)
SUMMARY = _whole(
    f"(?:ensemble|overall|grand|column)?(?:{_AVERAGE}|{_SPREAD}|{_TOTAL}|count|all)s?"
    "(?:(?:of|across|over|all).*)?"
)
MENTIONS_AVERAGE = re.compile(f"{_AVERAGE}|util")
RUNNING = re.compile(
    f"(?:cum|cumul|cumulative|cumulated)(?!ber).*(?:{_AVERAGE}|util)"
    f"|(?:running|moving|rolling|expanding|run)(?:\\d+[a-z]{{0,4}}|time)?(?:{_AVERAGE}|util)"
    f"|(?:{_AVERAGE}).*(?:sofar|todate|cumulative|cum$|running$|rolling\\d*$|movil|mobile?$)"
    f"|^total(?:median|{_AVERAGE})(?:response|content)"
    "|^welch|^movavg|^(?:[se]?ma|maw|ewma)\\d*$|smooth(?!ness)|gleitend"
)
CUMULATIVE = re.compile(
    "^cum|cumulative|total|sofar|count|served|completed|processed|arrivals|departures"
)
# What grows without bound in an overloaded system, and is then no running total.
BACKLOG = re.compile(
    "^(?!.*(?:cum|total|sofar|sum|area|integral|max|served|join|enqueue|start|begin|ent[er]|arriv"
    "|exit|leave|left|end$|stamp|delayed|waited|queued))"
    ".*(?:queue|qlen|wait|delay|backlog|wip|insystem|stock|inventory|level)"
)
DURATION = re.compile(
    "wait|delay|time|latency|sojourn|duration|stay|^los$|tardiness|lateness|response|rtt|warte|^elapsed$|dura[cz]|tiempo|dauer|espera|attente|attesa"
)
LEVEL = re.compile(
    "queue|qlen|^n?q$|length|busy|wip|^num|^n(?:in|wait|sys)|number|inventory|stock|level|occup"
    "|util|system|server|state|count|inuse|backlog|buffer|onhand|census|beds|waiting$"
)
PLAIN = _whole("|v|x|y|r|s|c|col|column|var|series|data|value|values|output|result|unnamed")
_RUN_TAG = re.compile(
    rf"(?:(?<![^\W_])(?:{RUN_WORDS})|(?<=[a-z]{{3}})(?:replication|rep|run|seed))"
    r"(?:[\W_]{0,3}(?:no|number|id)?[\W_]{0,3}\d+|[ _](?:[a-z]|[ivx]+)$)|(?<![^\W_])r\d+$|#\d+"
    rf"|^\d+(?:st|nd|rd|th|\.) ?(?:{RUN_WORDS})$|第\d+[次回]"
)
_NUMBER_IN_NAME = re.compile(r"([^\W\d_]*)([\W_]{0,3}?)(\d+(?:\.\d+)?)(?=[ _]?([^\W\d_]*$)|)")
# The outputs that a warm-up study usually cares about most.
SOJOURN = re.compile(
    "insystem|^system$|sojourn|flowtime|responsetime|cycletime|leadtime|totaltime|minus"
)
CONGESTION = re.compile("wait|queue|^qtime|qlen|delay|latency|wip|occupan")
_ID_WORDS = {"id", "idx", "uid", "uuid", "pid", "nr", "no", "seq", "serial"}
_ENDS_LIKE_ID = re.compile("(?:val|pa|gr|cov|flu|liqu|sol|ac|lip|b|m|rap|hybr|o|hum|sl)id$")
_CATEGORY_WORDS = {
    *("type", "class", "priority", "category", "status", "gender", "sex", "acuity"),
    *("destination", "origin", "source", "route", "triage", "pathway", "prio", "kind", "tipo"),
    *("src", "dst", "dest", "port", "protocol", "lane"),
}
_STAMP_WORDS = {
    *("start", "started", "starts", "begin", "begins", "began", "end", "ended", "ends", "at"),
    *("enter", "entry", "exit", "arrival", "arrive", "arrived", "depart", "departure", "leave"),
    *("finish", "finished", "date", "timestamp", "stamp", "clock", "join", "joined", "ts"),
}
KEYS = (CLOCK, RUN_ID, COUNTER, ENTITY)
BANNER = re.compile(rf"(?i)(?<![^\W_])(?:{RUN_WORDS}|scenario)[\W_]*(?:no|number)?[\W_]*\d")
TRUTHS = {
    **dict.fromkeys(("true", "yes", "y", "t", "wahr", "vrai", "verdadero", "ja"), 1.0),
    **dict.fromkeys(("false", "no", "n", "f", "falsch", "faux", "falso", "nein"), 0.0),
}

_ID = "(?:id|ids|no|nr|num|number|name|key|code|index|idx|ref|uid|uuid)?"
# The columns and events of logs.
EVENT = re.compile(
    "^(?:sim|log)?(?:event|evt|evento|evenement|ereignis|activity|activite|aktivitat|actividad"
    "|atividade|attivita|activiteit|task|operation|handling|milestone|(?:event)?conceptname)"
    "(?:name|type|label|code|kind|description|desc)?$"
)
MAYBE_EVENT = re.compile(
    "event|activity|action|status|state|stage|step|phase|process|transition|lifecycle|message"
    "|^type$|^what$"
)
_CASE_ID = re.compile(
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
_EXIT = re.compile(
    "^(?:patient|customer|entity)?(?:exit|leaves?|left|depart|discharg|(?:check|time)(?:ed)?out)"
)
_CLEAN_UP = re.compile(
    "clean|housekeep|wash|releas|free|turn(?:around|over)|ready|reset|archiv|bill|available"
)


def fold(name: str) -> str:
    """Lower case without accents."""
    if name.isascii():
        return name.lower()
    marked = unicodedata.normalize("NFKD", name.casefold())
    return unicodedata.normalize("NFC", re.sub("[\u0300-\u0305\u0307-\u036f]", "", marked))


@lru_cache(maxsize=4096)
def squash(name: str) -> str:
    """The letters and digits of a name, without a unit in brackets."""
    return re.sub(r"[\W_]+", "", fold(_BRACKETED.sub("", name[:200]) or name[:200]))


def says(pattern: re.Pattern[str], name: str) -> bool:
    return pattern.search(squash(name)) is not None


def words(name: str) -> list[str]:
    """["patient", "id"] from "patient_id" or "PatientID"."""
    return re.findall(r"[^\W\d_]+", fold(spaced(name)))


def is_id(name: str) -> bool:
    found = words(name) or [""]
    glued = found[-1].endswith("id") and not _ENDS_LIKE_ID.search(found[-1])
    return says(IDENTIFIER, name) or found[-1] in _ID_WORDS or found[0] == "id" or glued


def is_category(name: str) -> bool:
    """Such as patient_type, but not wait_high_priority."""
    last = (words(name) or [""])[-1]
    return last == "code" or (last in _CATEGORY_WORDS and not is_quantity(name))


def is_quantity(name: str) -> bool:
    return any(says(pattern, name) for pattern in (DURATION, LEVEL, AVERAGE))


def is_clock(name: str) -> bool:
    return says(CLOCK, name) or is_entity_clock(name)


def is_entity_clock(name: str) -> bool:
    return says(BEGINS, name) or says(ENDS, name)


def is_stamp(name: str) -> bool:
    """Such as queue_start or seen_at."""
    return is_clock(name) or not _STAMP_WORDS.isdisjoint(words(name))


def unit_of(name: str) -> str:
    """The unit in a clock's name, such as "days" from "day" or "hours" from "SimTime/1[h]"."""
    bracketed = _BRACKETED.search(name)
    if bracketed and fold(bracketed[1].strip()) in UNITS:
        return UNITS[fold(bracketed[1].strip())]
    found = words(name) + re.findall(f"(?:time|sim)({_UNIT})$", squash(name))
    return next((UNITS[word] for word in found if word in UNITS), "")


def without_run_tag(name: str) -> str | None:
    """ "wait" from "wait_rep3", "" from "Run 2", and None from a name that numbers no run."""
    folded = fold(name)
    tag = _RUN_TAG.search(folded)
    if tag is None:
        return None
    source = name if len(name) == len(folded) else folded
    before, after = source[: tag.start()].rstrip(" _-.,:(["), source[tag.end() :].lstrip(" _-.,:)]")
    return f"{before} {after}".strip()


def without_number(name: str) -> str | None:
    """ "wait" from "wait_3" or "wait (3)", and None from a name that ends in no number."""
    match = re.fullmatch(r"(.*?)[\s_.#(\[-]*\d+[)\]]?( ?[(\[]\D+[)\]])?", name[:200])
    return match[1] + (match[2] or "") if match else None


def sets_parameter(title: str) -> bool:
    """Such as lambda_0.5, c=3, beds12, scenario 2 or 4 servers."""
    kinds = (PARAMETER, SCENARIO)
    return any(
        "." in number or "=" in link or says(SETTING, after) or any(says(w, before) for w in kinds)
        for before, link, number, after in _NUMBER_IN_NAME.findall(title[:200])
    )


def natural_order(text: str) -> list[str | int]:
    """Sorts run2 before run10."""
    pieces = re.split(r"([0-9]{1,18})", fold(text))
    return [int(piece) if position % 2 else piece for position, piece in enumerate(pieces)]


def spaced(name: str) -> str:
    """ "start Time" from "startTime"."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:200])


def is_entity(name: str) -> bool:
    return says(_CASE_ID, name) or says(ENTITY, name)


def is_begin_or_end(name: str) -> bool:
    bare = TIME_WORD.sub("", spaced(name))
    return any(map(is_entity_clock, (name, bare))) or says(READY, bare)


def is_log_clock(name: str) -> bool:
    return says(CLOCK, name) or squash(name).endswith("timestamp")


def mentions_time(name: str) -> bool:
    has_word = TIME_WORD.search(spaced(name)) is not None
    return has_word or is_stamp(name) or is_log_clock(name) or is_begin_or_end(name)


def moment_of(name: str) -> str:
    """ "start" from "start_time" or "Start Timestamp"; nothing from "timestamp"."""
    words = re.findall(r"[^\W_]+", TIME_WORD.sub("", spaced(name)).lower())
    return " ".join(word for word in words if word not in UNITS)


def place_in_a_stay(event: str) -> int:
    """-1 for an event that sounds like a beginning, 1 for an end, and 0 for any other."""
    word = re.split(r"[\W_]+", spaced(event))[-1]
    if says(BEGINS, word) or says(READY, word):
        return -1
    return 1 if says(ENDS, word) else 0


def order_hint(event: str) -> int:
    """Of events that always coincide, an arrival comes first, and a departure last."""
    return place_in_a_stay(event) * (2 if says(OUTERMOST, event) else 1)


def place_of_exit(events: Sequence[str]) -> int:
    """Of events in their usual order, the last, unless only a clean-up follows the leaving."""
    for place in reversed(range(len(events))):
        if says(_EXIT, events[place]):
            return place
        if not says(_CLEAN_UP, events[place]):
            break
    return len(events) - 1


def is_label(name: str) -> bool:
    """Of a column in which NA may be North America."""
    is_known = squash(name) in ("region", "country", "market", "rule", "discipline", "mode")
    return is_known or any(says(word, name) for word in (SCENARIO, GROUP, PLACE))
