# The public interface. Type checkers read it, and so does __init__.py.

from .analysis.core.dataset import Dataset as Dataset
from .analysis.core.errors import (
    InputError as InputError,
    ReadError as ReadError,
    StudyError as StudyError,
)
from .analysis.core.verdicts import TestResult as TestResult, Verdict as Verdict
from .analysis.methods import METHODS as METHODS
from .analysis.methods.bias_tests.contrast_test import contrast_test as contrast_test
from .analysis.methods.bias_tests.cusum_test import cusum_test as cusum_test
from .analysis.methods.bias_tests.geweke_test import geweke_test as geweke_test
from .analysis.methods.bias_tests.gss_test import gss_test as gss_test
from .analysis.methods.bias_tests.modified_schruben_test import (
    modified_schruben_test as modified_schruben_test,
)
from .analysis.methods.bias_tests.ockerman_goldsman_test import (
    ockerman_goldsman_test as ockerman_goldsman_test,
)
from .analysis.methods.bias_tests.optimal_test import optimal_test as optimal_test
from .analysis.methods.bias_tests.rank_test import rank_test as rank_test
from .analysis.methods.bias_tests.schruben_test import schruben_test as schruben_test
from .analysis.methods.further.asd import asd as asd
from .analysis.methods.further.ewma import ewma as ewma
from .analysis.methods.further.heidelberger_welch import heidelberger_welch as heidelberger_welch
from .analysis.methods.further.max_ess import max_ess as max_ess
from .analysis.methods.further.mser_correlated import mser_correlated as mser_correlated
from .analysis.methods.further.spaced_batch_means import spaced_batch_means as spaced_batch_means
from .analysis.methods.further.tocher import tocher as tocher
from .analysis.methods.graphical.cumulative_mean import cumulative_mean as cumulative_mean
from .analysis.methods.graphical.cusum import cusum as cusum
from .analysis.methods.graphical.deleting_cumulative_mean import (
    deleting_cumulative_mean as deleting_cumulative_mean,
)
from .analysis.methods.graphical.ensemble_average import ensemble_average as ensemble_average
from .analysis.methods.graphical.inspection import inspection as inspection
from .analysis.methods.graphical.schriber import schriber as schriber
from .analysis.methods.graphical.spc import spc_2002 as spc_2002, spc_2007 as spc_2007
from .analysis.methods.graphical.variance_plot import variance_plot as variance_plot
from .analysis.methods.graphical.welch import welch as welch
from .analysis.methods.heuristic.autocorrelation import autocorrelation as autocorrelation
from .analysis.methods.heuristic.conway import conway as conway, modified_conway as modified_conway
from .analysis.methods.heuristic.crossing import crossing as crossing
from .analysis.methods.heuristic.goodness_of_fit import goodness_of_fit as goodness_of_fit
from .analysis.methods.heuristic.mser import mser as mser
from .analysis.methods.heuristic.relaxation import relaxation as relaxation
from .analysis.methods.scan import per_replication as per_replication, scan as scan
from .analysis.methods.statistical.kelton_law import kelton_law as kelton_law
from .analysis.methods.statistical.pawlikowski import pawlikowski as pawlikowski
from .analysis.methods.statistical.randomisation import randomisation as randomisation
from .analysis.methods.statistical.scale_invariant import scale_invariant as scale_invariant
from .analysis.models import MODELS as MODELS, simulate as simulate
from .analysis.reading import read as read
from .analysis.results.compare import compare as compare
from .analysis.results.comparison import Comparison as Comparison
from .analysis.results.estimate import Estimate as Estimate, estimate as estimate
from .analysis.results.planning import Plan as Plan, plan as plan
from .analysis.results.summary import Analysis as Analysis, analyze as analyze
from .analysis.running.steady_run import (
    SteadyRun as SteadyRun,
    run_until_steady as run_until_steady,
)
from .analysis.running.study_run import Run as Run, run as run
from .analysis.study.opening import Study as Study, open_study as open_study
from .analysis.study.rechecking import Recheck as Recheck, recheck as recheck
from .analysis.warmup.bias import BiasLeft as BiasLeft, bias_left as bias_left
from .analysis.warmup.check import check as check
from .analysis.warmup.check_result import Check as Check
from .analysis.warmup.result import Recommendation as Recommendation
from .analysis.warmup.rule import recommend as recommend
from .components.figures.library import figure as figure

__version__: str
