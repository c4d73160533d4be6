"""From replication output to a recommended warm-up, and on to a plan for the next run."""

from warmuplab.analysis.recommend.planning import Plan, plan
from warmuplab.analysis.recommend.result import Recommendation
from warmuplab.analysis.recommend.rule import recommend

__all__ = ["Plan", "Recommendation", "plan", "recommend"]
