"""Failures caused by input. Their messages are written for the person who supplied it."""


class InputError(Exception):
    """Commands and pages show the message as it is, with no traceback."""


class AudioError(InputError):
    """A file cannot be used as a recording."""


class DataError(InputError):
    """A data set is missing, malformed or too small."""


class ModelError(InputError):
    """A model file cannot be read."""


class DownloadError(InputError):
    """A set of recordings could not be fetched."""
