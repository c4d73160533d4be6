# The public interface. Type checkers read it, and so does __init__.py.

from .analysis.core.dataset import Dataset as Dataset
from .analysis.core.errors import (
    InputError as InputError,
    ReadError as ReadError,
    StudyError as StudyError,
)
from .analysis.core.verdicts import TestResult as TestResult, Verdict as Verdict
from .analysis.methods import (
    METHODS as METHODS,
    asd as asd,
    autocorrelation as autocorrelation,
    contrast_test as contrast_test,
    conway as conway,
    crossing as crossing,
    cumulative_mean as cumulative_mean,
    cusum as cusum,
    cusum_test as cusum_test,
    deleting_cumulative_mean as deleting_cumulative_mean,
    ensemble_average as ensemble_average,
    ewma as ewma,
    geweke_test as geweke_test,
    goodness_of_fit as goodness_of_fit,
    gss_test as gss_test,
    heidelberger_welch as heidelberger_welch,
    inspection as inspection,
    kelton_law as kelton_law,
    max_ess as max_ess,
    modified_conway as modified_conway,
    modified_schruben_test as modified_schruben_test,
    mser as mser,
    mser_correlated as mser_correlated,
    ockerman_goldsman_test as ockerman_goldsman_test,
    optimal_test as optimal_test,
    pawlikowski as pawlikowski,
    per_replication as per_replication,
    randomisation as randomisation,
    rank_test as rank_test,
    relaxation as relaxation,
    scale_invariant as scale_invariant,
    scan as scan,
    schriber as schriber,
    schruben_test as schruben_test,
    spaced_batch_means as spaced_batch_means,
    spc_2002 as spc_2002,
    spc_2007 as spc_2007,
    tocher as tocher,
    variance_plot as variance_plot,
    welch as welch,
)
from .analysis.models import MODELS as MODELS, simulate as simulate
from .analysis.reading import read as read
from .analysis.results.compare import compare as compare
from .analysis.results.compare_result import Comparison as Comparison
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
from .components.figures import figure as figure

__version__: str
