"""Every warm-up method and bias test. docs/reference/methods.md defines them."""

from collections.abc import Mapping
from types import MappingProxyType

from warmuplab.analysis.methods.bias_tests.contrast_test import contrast_test
from warmuplab.analysis.methods.bias_tests.cusum_test import cusum_test
from warmuplab.analysis.methods.bias_tests.geweke_test import geweke_test
from warmuplab.analysis.methods.bias_tests.gss_test import gss_test
from warmuplab.analysis.methods.bias_tests.modified_schruben_test import modified_schruben_test
from warmuplab.analysis.methods.bias_tests.ockerman_goldsman_test import ockerman_goldsman_test
from warmuplab.analysis.methods.bias_tests.optimal_test import optimal_test
from warmuplab.analysis.methods.bias_tests.rank_test import rank_test
from warmuplab.analysis.methods.bias_tests.schruben_test import schruben_test
from warmuplab.analysis.methods.further.asd import asd
from warmuplab.analysis.methods.further.ewma import ewma
from warmuplab.analysis.methods.further.heidelberger_welch import heidelberger_welch
from warmuplab.analysis.methods.further.max_ess import max_ess
from warmuplab.analysis.methods.further.mser_correlated import mser_correlated
from warmuplab.analysis.methods.further.spaced_batch_means import spaced_batch_means
from warmuplab.analysis.methods.further.tocher import tocher
from warmuplab.analysis.methods.graphical.cumulative_mean import cumulative_mean
from warmuplab.analysis.methods.graphical.cusum import cusum
from warmuplab.analysis.methods.graphical.deleting_cumulative_mean import deleting_cumulative_mean
from warmuplab.analysis.methods.graphical.ensemble_average import ensemble_average
from warmuplab.analysis.methods.graphical.inspection import inspection
from warmuplab.analysis.methods.graphical.schriber import schriber
from warmuplab.analysis.methods.graphical.spc import spc_2002, spc_2007
from warmuplab.analysis.methods.graphical.variance_plot import variance_plot
from warmuplab.analysis.methods.graphical.welch import welch
from warmuplab.analysis.methods.heuristic.autocorrelation import autocorrelation
from warmuplab.analysis.methods.heuristic.conway import conway, modified_conway
from warmuplab.analysis.methods.heuristic.crossing import crossing
from warmuplab.analysis.methods.heuristic.goodness_of_fit import goodness_of_fit
from warmuplab.analysis.methods.heuristic.mser import mser
from warmuplab.analysis.methods.heuristic.relaxation import relaxation
from warmuplab.analysis.methods.registry.entry import Entry
from warmuplab.analysis.methods.scan import bias_check, per_replication, scan
from warmuplab.analysis.methods.statistical.kelton_law import kelton_law
from warmuplab.analysis.methods.statistical.pawlikowski import pawlikowski
from warmuplab.analysis.methods.statistical.randomisation import randomisation
from warmuplab.analysis.methods.statistical.scale_invariant import scale_invariant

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
            conway.entry,
            modified_conway.entry,
            crossing.entry,
            autocorrelation.entry,
            mser.entry,
            goodness_of_fit.entry,
            relaxation.entry,
            kelton_law.entry,
            randomisation.entry,
            pawlikowski.entry,
            scale_invariant.entry,
            ewma.entry,
            spaced_batch_means.entry,
            asd.entry,
            tocher.entry,
            heidelberger_welch.entry,
            max_ess.entry,
            mser_correlated.entry,
            schruben_test.entry,
            modified_schruben_test.entry,
            optimal_test.entry,
            rank_test.entry,
            gss_test.entry,
            ockerman_goldsman_test.entry,
            contrast_test.entry,
            cusum_test.entry,
            geweke_test.entry,
        )
    }
)

__all__ = [
    "METHODS",
    "Entry",
    "asd",
    "autocorrelation",
    "bias_check",
    "contrast_test",
    "conway",
    "crossing",
    "cumulative_mean",
    "cusum",
    "cusum_test",
    "deleting_cumulative_mean",
    "ensemble_average",
    "ewma",
    "geweke_test",
    "goodness_of_fit",
    "gss_test",
    "heidelberger_welch",
    "inspection",
    "kelton_law",
    "max_ess",
    "modified_conway",
    "modified_schruben_test",
    "mser",
    "mser_correlated",
    "ockerman_goldsman_test",
    "optimal_test",
    "pawlikowski",
    "per_replication",
    "randomisation",
    "rank_test",
    "relaxation",
    "scale_invariant",
    "scan",
    "schriber",
    "schruben_test",
    "spaced_batch_means",
    "spc_2002",
    "spc_2007",
    "tocher",
    "variance_plot",
    "welch",
]
