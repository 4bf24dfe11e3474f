from classifier.errors import InputError


class Refusal(InputError):
    """This site will not go on with what a platform or its user asked for."""

    def __init__(self, message: str, status: int = 403) -> None:
        super().__init__(message)
        self.status = status


class PlatformError(InputError):
    """A request to a platform failed. The status is that of its answer, if it gave one."""

    def __init__(self, message: str, status: int = 0) -> None:
        super().__init__(message)
        self.status = status


class Unavailable(PlatformError):
    """The fault is not in what was sent, so the same request may succeed later."""


class Rejected(PlatformError):
    """The platform understood the request, and said no."""
