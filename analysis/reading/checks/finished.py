"""A finished reading, as the checks see it."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from warmuplab.analysis.core.dataset import OutputInfo
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.reading.options import Options
from warmuplab.analysis.reading.outputs.scenarios import Output
from warmuplab.analysis.reading.table import Column, Table

_POINTS = 2000


@dataclass(frozen=True)
class Finished:
    """The outputs that were kept, and the tables that they came from."""

    shaped: Mapping[Output, tuple[Floats, OutputInfo]]
    tables: list[Table]
    options: Options

    @cached_property
    def own(self) -> list[Output]:
        """Those that the file holds, not derived from it."""
        return [o for o in self.shaped if not (o.runs[0].definition or o.runs[0].window)]

    @cached_property
    def _columns(self) -> dict[str, list[tuple[Table, Column]]]:
        found = defaultdict(list)
        for table in self.tables:
            for column in table.with_role("output", "replication"):
                found[column.output or column.name].append((table, column))
        return found

    def columns_of(self, *outputs: Output) -> list[Column]:
        titles = dict.fromkeys(output.own_name for output in outputs)
        return [column for title in titles for _, column in self._columns.get(title, ())]

    def table_of(self, output: Output) -> Table | None:
        return next((table for table, _ in self._columns.get(output.own_name, ())), None)

    def sample(self, output: Output) -> Floats:
        values = self.shaped[output][0]
        return values[:200, :: values.shape[1] // _POINTS + 1]

    def plotted(self, *outputs: Output) -> list[str]:
        shown = [c.name for c in self.columns_of(*outputs)] or [o.own_name for o in outputs]
        return list(dict.fromkeys(shown))
