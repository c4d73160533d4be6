"""How a method gives up from any depth. Callers never see these: they become a result's reason."""

NO_VARIATION = "The output has no random variation, so there is nothing to judge chance by."
IDENTICAL = "The replications do not differ. Did they all use the same random seed?"


class RefusalError(Exception):
    """The data give no answer."""


class TooShortError(RefusalError):
    """There are too few observations or replications to try."""


class UnsettledError(RefusalError):
    """The output does not settle as the method needs. `verdict_of` finds out why."""
