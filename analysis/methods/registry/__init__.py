"""What a method is written with: a decorator, its settings, a worksheet, and the result."""

from warmuplab.analysis.core.verdicts import Verdict
from warmuplab.analysis.methods.registry.entry import Basis
from warmuplab.analysis.methods.registry.publishing import bias_test, method
from warmuplab.analysis.methods.registry.setting import Setting
from warmuplab.analysis.methods.shared.finding import Finding
from warmuplab.analysis.methods.shared.worksheet import Worksheet

__all__ = ["Basis", "Finding", "Setting", "Verdict", "Worksheet", "bias_test", "method"]
