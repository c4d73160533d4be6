"""Every warm-up method and bias test, and their registry. docs/methods.md defines them.

Each function hides the module of the same name, so import a module's other names from it directly.
"""

from collections.abc import Mapping
from types import MappingProxyType

from warmuplab.analysis.methods.bias_check import bias_check
from warmuplab.analysis.methods.contrast_test import contrast_test
from warmuplab.analysis.methods.cumulative_mean import cumulative_mean
from warmuplab.analysis.methods.cusum import cusum
from warmuplab.analysis.methods.cusum_test import cusum_test
from warmuplab.analysis.methods.deleting_cumulative_mean import deleting_cumulative_mean
from warmuplab.analysis.methods.ensemble_average import ensemble_average
from warmuplab.analysis.methods.entry import Entry
from warmuplab.analysis.methods.inspection import inspection
from warmuplab.analysis.methods.modified_schruben_test import modified_schruben_test
from warmuplab.analysis.methods.mser import mser
from warmuplab.analysis.methods.optimal_test import optimal_test
from warmuplab.analysis.methods.scan import per_replication, scan
from warmuplab.analysis.methods.schriber import schriber
from warmuplab.analysis.methods.schruben_test import schruben_test
from warmuplab.analysis.methods.spc_2002 import spc_2002
from warmuplab.analysis.methods.spc_2007 import spc_2007
from warmuplab.analysis.methods.variance_plot import variance_plot
from warmuplab.analysis.methods.welch import welch

# In the order in which they are shown.
METHODS: Mapping[str, Entry] = MappingProxyType(
    {
        entry.name: entry
        for entry in (
            inspection.entry,
            ensemble_average.entry,
            schriber.entry,
            cumulative_mean.entry,
            deleting_cumulative_mean.entry,
            cusum.entry,
            welch.entry,
            variance_plot.entry,
            spc_2002.entry,
            spc_2007.entry,
            mser.entry,
            schruben_test.entry,
            modified_schruben_test.entry,
            optimal_test.entry,
            contrast_test.entry,
            cusum_test.entry,
        )
    }
)

__all__ = [
    "METHODS",
    "Entry",
    "bias_check",
    "contrast_test",
    "cumulative_mean",
    "cusum",
    "cusum_test",
    "deleting_cumulative_mean",
    "ensemble_average",
    "inspection",
    "modified_schruben_test",
    "mser",
    "optimal_test",
    "per_replication",
    "scan",
    "schriber",
    "schruben_test",
    "spc_2002",
    "spc_2007",
    "variance_plot",
    "welch",
]
