"""The one exception that is meant for the forecaster. Any other is our bug."""


class Refusal(ValueError):
    """Input that can't be answered. The message names the field or line, the cause and the fix.

    `span` is where the fault lies in the command line, as slice bounds, when that is known.
    """

    def __init__(
        self, message: str, code: str = "bad_input", span: tuple[int, int] | None = None
    ) -> None:
        super().__init__(message)
        self.message = message
        self.code = code
        self.span = span
