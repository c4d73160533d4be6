"""warmuplab-runs.json: what a folder of runs holds. docs/how-to/running.md gives the format."""

import json
from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import BaseModel, Field, ValidationError

from warmuplab.analysis.core.dataset import MadeBy
from warmuplab.analysis.core.errors import ReadError

LISTING = "warmuplab-runs.json"
FORMAT = "warmuplab-runs"
FORMAT_VERSION = 1


class ListedRun(BaseModel, frozen=True):
    file: Annotated[str, Field(pattern=r"^\w[\w.-]*$")]  # a bare name, so never outside the folder
    scenario: str
    seed: Annotated[int, Field(ge=0, lt=2**31)]

    @property
    def replication(self) -> str:
        return str(self.seed)


class Listing(BaseModel, frozen=True):
    """`runs` are those to analyse, all of one `length`. Earlier rounds stay in the folder.

    `inputs` holds a hash of each file that the command names, or of the function.
    """

    format: str = FORMAT
    format_version: int = FORMAT_VERSION
    command: tuple[str, ...]
    inputs: Mapping[str, str] = {}
    vary: Mapping[str, tuple[str, ...]] = {}
    options: Mapping[str, Any] = {}
    length: Annotated[float, Field(ge=0, le=1e100)] = 0
    runs: tuple[ListedRun, ...] = ()
    stopped: str = "unfinished"

    @property
    def made_by(self) -> MadeBy:
        seeds = tuple(dict.fromkeys(run.seed for run in self.runs))
        return MadeBy(self.command, self.length, seeds, self.vary, self.stopped)


def parse_listing(content: bytes) -> Listing:
    try:
        stored = json.loads(content)
        if stored["format_version"] > FORMAT_VERSION:
            raise ReadError("This folder of runs is from a newer Warmup Lab. Update to open it.")
        return Listing.model_validate(stored)
    except (json.JSONDecodeError, UnicodeError, ValidationError, LookupError, TypeError):
        raise ReadError(f"{LISTING} is damaged, so it is not known which runs belong.") from None


def listed_runs(content: bytes) -> Listing:
    """For the reader, which needs some runs."""
    listing = parse_listing(content)
    if not listing.runs:
        raise ReadError(
            "The first round of these runs was not finished. To go on, give the same "
            "warmuplab run command again."
        )
    return listing
