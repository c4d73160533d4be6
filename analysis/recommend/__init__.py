"""From replication output to a recommended warm-up, and on to a plan for the next run."""

from warmuplab.analysis.recommend.planning import Plan, plan
from warmuplab.analysis.recommend.result import Recommendation
from warmuplab.analysis.recommend.rule import recommend
from warmuplab.analysis.recommend.steady_run import SteadyRun, run_until_steady

__all__ = ["Plan", "Recommendation", "SteadyRun", "plan", "recommend", "run_until_steady"]
