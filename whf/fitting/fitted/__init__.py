"""What `fit` returns: generators, the record that they came from, and the ways to use them."""

from whf.fitting.fitted.amounts import Fit
from whf.fitting.fitted.states import StateFit

__all__ = ["Fit", "StateFit"]
