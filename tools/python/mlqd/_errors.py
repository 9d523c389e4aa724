"""An exception for each mlqd_status."""


class Error(Exception):
    """The base of all that mlqd raises."""


class BadOption(Error, ValueError):
    """An argument is out of range or contradicts another."""


class BadInput(Error, ValueError):
    """A file or a level is missing, damaged or of the wrong kind."""


class SystemFailure(Error, OSError):
    """Memory, the disk or the device failed."""


class Diverged(Error, ArithmeticError):
    """The loss became NaN or blew up."""


class TooInfeasible(Error, RuntimeError):
    """Almost nothing generated was feasible, or new."""
