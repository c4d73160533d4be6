"""The whole report, in either format."""

from collections.abc import Callable

from warmuplab import __version__
from warmuplab.analysis.words.notes import shorten
from warmuplab.components.report import evidence, record
from warmuplab.components.report.blocks import Report
from warmuplab.components.report.front import front_page, status
from warmuplab.components.report.onward import Onward
from warmuplab.components.report.overview import overview, rest_in_brief
from warmuplab.components.report.paragraph import methods_section
from warmuplab.components.report.subject import Subject
from warmuplab.components.report.typesetting import to_html, to_pdf

FORMATS: dict[str, Callable[[Report], bytes]] = {"pdf": to_pdf, "html": to_html}
SECTIONS = (
    evidence.plots,
    evidence.verdicts,
    record.settings,
    methods_section,
    record.revisions,
)


def compose(subject: Subject, *, brief: bool = False) -> Report:
    """A brief one has page one, and a second only for results that did not fit there."""
    revision, onward = subject.revision, Onward.of(subject)
    state = "Not signed"
    if revision:
        state = f"Revision {revision.number}, fingerprint {revision.fingerprint[:16]}…"
    parts = [rest_in_brief(subject), onward.rest_in_brief()]
    if not brief:
        parts = [overview(subject), onward.in_full(), *(section(subject) for section in SECTIONS)]
    return Report(
        title=shorten(subject.title, 200),
        status=status(subject),
        footer=f"{state}  ·  Made with Warmup Lab {__version__}",
        front=list(front_page(subject, onward)),
        body=[block for part in parts for block in part],
        brief=brief,
    )
