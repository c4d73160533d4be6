"""The errors whose text is meant for users: each names the cause and, where it can, the cure."""


class InputError(ValueError):
    """Data or a setting that cannot be used."""


class ReadError(InputError):
    """A file that cannot be read as simulation output."""


class StudyError(InputError):
    """A study file that is damaged, too large or of a newer format."""


class StorageError(OSError):
    """A file or folder that cannot be written."""


class UnsuitableError(ReadError):
    """Intact, but no output over time. Among other files or sheets, it is skipped with a note."""


class TooLittleError(UnsuitableError):
    """Output so short or so constant that only a longer run could show anything."""
