"""The ways in which the service says no. Each message is written for the client, and holds nothing private."""

from pipeline_risk_layers.problems import InputError

from .settings import variable


class BadRequest(InputError):
    """A request that is malformed, such as a query parameter that cannot be read."""


class NotFound(InputError):
    pass


class Conflict(InputError):
    """A request that the thing's present state rules out."""


class OverLimit(InputError):
    def __init__(self, limit: str, message: str) -> None:
        """`limit` is the name of the setting."""
        super().__init__(message)
        self.limit = limit

    def __str__(self) -> str:
        return f"{self.args[0]} The server's limit is set by {variable(self.limit)}."


class WorkerFailed(InputError):
    """A worker process died, or met a fault of ours."""


class Unavailable(Exception):
    """The server cannot do this now, through no fault of the request."""
