"""The errors that exactint raises on purpose."""


class ExactintError(Exception):
    """The base of every error that exactint raises on purpose."""


class InputError(ExactintError):
    """The system, an expression or an option cannot be used as given."""


class LimitError(ExactintError):
    """The request is past one of the stated limits."""
