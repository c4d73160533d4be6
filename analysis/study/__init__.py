"""The saved decision: its format, signing and verification."""

from warmuplab.analysis.study.opening import Study, import_study, open_study

__all__ = ["Study", "import_study", "open_study"]
