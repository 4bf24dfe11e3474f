from classifier.errors import InputError


class Conflict(InputError):
    """The request is well formed, but the present state refuses it."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code
