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
from warmuplab.analysis.methods.registry.publishing import BiasTest, Method
from warmuplab.analysis.methods.scan import bias_check, per_replication, scan
from warmuplab.analysis.methods.statistical.kelton_law import kelton_law
from warmuplab.analysis.methods.statistical.pawlikowski import pawlikowski
from warmuplab.analysis.methods.statistical.randomisation import randomisation
from warmuplab.analysis.methods.statistical.scale_invariant import scale_invariant

# In the order in which they are shown.
_PUBLISHED: tuple[Method[...] | BiasTest[...], ...] = (
    inspection,
    ensemble_average,
    schriber,
    cumulative_mean,
    deleting_cumulative_mean,
    cusum,
    welch,
    variance_plot,
    spc_2002,
    spc_2007,
    conway,
    modified_conway,
    crossing,
    autocorrelation,
    mser,
    goodness_of_fit,
    relaxation,
    kelton_law,
    randomisation,
    pawlikowski,
    scale_invariant,
    ewma,
    spaced_batch_means,
    asd,
    tocher,
    heidelberger_welch,
    max_ess,
    mser_correlated,
    schruben_test,
    modified_schruben_test,
    optimal_test,
    rank_test,
    gss_test,
    ockerman_goldsman_test,
    contrast_test,
    cusum_test,
    geweke_test,
)
METHODS: Mapping[str, Entry] = MappingProxyType(
    {each.entry.name: each.entry for each in _PUBLISHED}
)

__all__ = ["METHODS", "Entry", "bias_check", "per_replication", "scan", "spc_2002", "welch"]
