"""The one error with which a rule refuses a request. Pages and the API each show it in their own way."""


class RefusedError(Exception):
    """The request cannot be accepted as it is. Nothing was stored."""

    def __init__(self, field: str, message: str, code: str = "invalid") -> None:
        super().__init__(message)
        self.field = field
        self.message = message
        self.code = code
