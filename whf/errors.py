"""What can go wrong: bad input, a method out of its depth, a missed tolerance."""


class ModelError(ValueError):
    """The input is not a valid problem. The message names the place and the cause."""


class MethodError(RuntimeError):
    """The method cannot give a meaningful answer. The message names one that can."""


class AccuracyWarning(UserWarning):
    """A result missed its tolerance. Its `.error` says by how much."""
