from classifier.errors import InputError


class Conflict(InputError):
    """The request is well formed, but the present state refuses it."""

    status = 409

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


class TooMany(Conflict):
    """It would be taken, were it not tried so often."""

    status = 429
