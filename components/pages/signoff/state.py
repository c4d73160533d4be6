"""What the Sign off and Re-check pages need to know of an analysis."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from warmuplab.analysis.core.choices import Choices
from warmuplab.analysis.core.errors import InputError, StudyError
from warmuplab.analysis.study.assessing import assess, decide
from warmuplab.analysis.study.opening import open_study
from warmuplab.analysis.study.rechecking import Recheck, recheck
from warmuplab.analysis.study.records import Assessment, Revision
from warmuplab.analysis.study.verifying import Difference, recompute
from warmuplab.components.server.view import View


class Today(NamedTuple):
    """What this version finds of a signed revision: `Recomputed`, without its arrays."""

    shown: Assessment
    differences: Sequence[Difference]
    overstated: Sequence[str]


def decided(view: View) -> Choices:
    return decide(view.data, view.choices)


def previewed(view: View) -> Assessment:
    """What would be signed, but for the methods' verdicts."""
    choices = decided(view)
    key = "preview", json.dumps(choices.to_json() | {"view": None, "settings": None})
    return view.cached(key, lambda: assess(view.data, choices, methods=False))


def saved_revisions(view: View) -> tuple[tuple[Revision, ...], str]:
    """The signed revisions; or none, with the reason, if the saved study cannot be trusted."""
    path = view.workspace.study_path(view.id)
    try:
        return view.cached(("revisions", _version(path)), lambda: open_study(path).revisions), ""
    except FileNotFoundError:
        return (), ""
    except StudyError as error:
        return (), str(error)


def recomputed(view: View, revision: Revision) -> Today:
    def compute() -> Today:
        found = recompute(view.stored, revision.assessment)
        return Today(found.shown, found.differences, found.overstated)

    return view.cached(("recomputed", revision.fingerprint), compute)


def rechecked(view: View) -> tuple[Recheck | None, str]:
    """Against the study that these data were opened with, if any; or why that is impossible."""
    path = view.workspace.predecessor_path(view.id)
    try:
        key = "recheck", _version(path)
        return view.cached(key, lambda: recheck(open_study(path), view.stored)), ""
    except FileNotFoundError:
        return None, ""
    except InputError as error:
        return None, str(error)


def _version(path: Path) -> tuple[int, ...]:
    stat = path.stat()
    return stat.st_ino, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns
