"""Runs calculations in another process, so that they can be watched, stopped and capped."""

from haarwidgets.worker.job import Interrupted, Job, preview
from haarwidgets.worker.pool import Pool

workers = Pool()
"""The pool that all panels of this process share. It starts nothing until it is used."""

__all__ = ["Interrupted", "Job", "Pool", "preview", "workers"]
