"""What the pool and a worker process send each other, as pickles."""

from dataclasses import dataclass

from haarwidgets.limits import Limits


@dataclass(frozen=True)
class Run:
    """Run a pickled call under these limits."""

    call: bytes
    limits: Limits


@dataclass(frozen=True)
class Cancel:
    """Give up the running call at its next progress report."""


@dataclass(frozen=True)
class Preload:
    """Import these modules while there is nothing to run."""

    modules: tuple[str, ...]


Request = Run | Cancel | Preload


@dataclass(frozen=True)
class Ready:
    """The worker has started. In a Windows virtual environment, its `pid` is not that of the child."""

    pid: int


@dataclass(frozen=True)
class Started:
    """The call is unpickled, and begins."""


@dataclass(frozen=True)
class Progress:
    stage: str
    done: int
    total: int


@dataclass(frozen=True)
class Preview:
    """What the call has so far."""

    content: str


@dataclass(frozen=True)
class Done:
    """The call has ended. `outcome` is its pickled value or `HaarError`."""

    outcome: bytes


@dataclass(frozen=True)
class Exited:
    """The worker's output has closed. Nothing follows this."""


Reply = Ready | Started | Progress | Preview | Done | Exited
