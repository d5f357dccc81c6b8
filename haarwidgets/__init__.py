"""Exact integrals over random matrices, with Jupyter panels for teaching and exploring them."""

from haarwidgets.base.errors import HaarError, TooLargeError
from haarwidgets.base.limits import limits
from haarwidgets.base.progress import progress

__all__ = ["HaarError", "TooLargeError", "limits", "progress"]
