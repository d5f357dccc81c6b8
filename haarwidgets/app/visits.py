"""Each open page has a kernel. These are started ahead of their visitors, counted, and ended."""

import asyncio
import contextlib
import hashlib
import logging
import os
import time
import uuid
from collections.abc import AsyncIterator, Awaitable, Callable
from typing import Any

from haarwidgets.app.options import ServerOptions

_log = logging.getLogger(__name__)
_SILENCE = logging.Logger("silence", logging.CRITICAL)

_NOTHING_TO_SHOW = (
    "This notebook ran, but shows nothing. End a cell with what the page should show, such as a panel, "
    "or pass it to display()."
)
_NOT_PREPARED = "The page could not be prepared. The terminal that runs haarwidgets has the details."
_ABANDONED_SECONDS = 120  # A phone drops its connection whenever another app is in front.
_REFILL_SECONDS = 3  # A kernel that starts at once would slow down the page that is loading.


class Visit:
    """One kernel and its page, which is rendered as far as it can be before the visitor is known."""

    def __init__(self, lobby: "Lobby") -> None:
        self.kernel_id = str(uuid.uuid4())
        self.warm = asyncio.Event()
        self.arrived = self.last_connected = time.monotonic()
        self.query: asyncio.Future[str] = asyncio.Future()
        self.version = lobby.notebook_version()
        self._lobby = lobby
        self._html: asyncio.Queue[str | None] = asyncio.Queue()
        self._launch: asyncio.Task[Any] | None = None
        self._has_turn = self._ended = False
        self._renderer: Any = None
        self.rendering = asyncio.create_task(self._render())

    async def page(self) -> AsyncIterator[str]:
        """The page, in pieces as they become ready."""
        while True:
            pieces = [await self._html.get()]
            while not self._html.empty():
                pieces.append(self._html.get_nowait())
            yield "".join(filter(None, pieces))
            if None in pieces:
                return

    async def is_dead(self) -> bool:
        """Whether the kernel failed to start, crashed, or was shut down."""
        if not self.warm.is_set():
            return False
        kernels = self._lobby.kernels
        return self.kernel_id not in kernels or not await kernels.get_kernel(self.kernel_id).is_alive()

    async def end(self) -> None:
        """End the kernel, however far it has come."""
        self._ended = True
        if self._renderer:
            self._renderer.log = _SILENCE  # Voila would report the cell that is cut short as an error.
        self.rendering.cancel()
        await asyncio.wait(filter(None, [self.rendering, self._launch]))
        self._html.put_nowait(None)
        if self.kernel_id in self._lobby.kernels:
            await self._lobby.kernels.shutdown_kernel(self.kernel_id, now=True)
        if client := getattr(getattr(self._renderer, "executor", None), "kc", None):
            # A heartbeat thread that is stopped before it has begun spins until it runs out of sockets.
            while client.hb_channel.is_alive() and client.hb_channel.socket is None:
                await asyncio.sleep(0.01)
            client.stop_channels()

    async def _render(self) -> None:
        try:
            self._renderer = await self._lobby.new_renderer()
            self._renderer.log = _log
            with contextlib.closing(kernel := self._kernel()):
                async for html, _ in self._renderer.generate_content_generator(self.kernel_id, kernel):
                    if self._ended:  # Voila swallows a cancellation that comes while a cell runs.
                        return
                    self._html.put_nowait(html)
                    if self._is_waiting_for_link():
                        self._end_turn()
                        # As hexadecimal digits, the visitor's text cannot be anything but data.
                        digits = (await self.query).encode(errors="replace").hex()
                        self._renderer.executor.kc.execute(
                            f"query = bytes.fromhex('{digits}').decode()", silent=True
                        )
            if self._renderer.kernel_started and not any(
                map(_shows_something, self._renderer.executor.nb.cells)
            ):
                _log.warning("%s: %s", self._renderer.notebook_path, _NOTHING_TO_SHOW)
                self._html.put_nowait(_notice(_NOTHING_TO_SHOW))
        except Exception:
            _log.exception("A page could not be prepared.")
            self._html.put_nowait(_notice(_NOT_PREPARED))
        finally:
            self._end_turn()
            self.last_connected = time.monotonic()
            self._html.put_nowait(None)

    def _is_waiting_for_link(self) -> bool:
        """The dashboard's first cell builds it, and its second opens the link."""
        if self.warm.is_set() or self._lobby.options.notebook or not self._renderer.kernel_started:
            return False
        return self._renderer.executor.code_cells_executed == 1

    async def _kernel(self) -> Any:
        await self._lobby.turns.acquire()
        self._has_turn = True
        # Shielded, because a launch that is cancelled half-way leaves a process that nobody knows of.
        self._launch = asyncio.create_task(self._lobby.start_kernel(self))
        await asyncio.shield(self._launch)
        return self._lobby.kernels.get_kernel(self.kernel_id)

    def _end_turn(self) -> None:
        self.warm.set()
        if self._has_turn:
            self._has_turn = False
            self._lobby.turns.release()


def _shows_something(cell: Any) -> bool:
    """Voila shows text cells and outputs, but no code and no warnings."""
    if cell.cell_type != "code":
        return cell.cell_type == "markdown" and bool(cell.source.strip())
    return any(output.get("name") != "stderr" for output in cell.outputs)


def _notice(text: str) -> str:
    """The end of a page that would otherwise be blank, or be loading for ever."""
    style = "font: 18px/1.5 system-ui, sans-serif; max-width: 32em; margin: 20vh auto 0; padding: 0 1em"
    hidden = "<style>#hw-loading, main { display: none !important }</style>"
    return f'{hidden}<p role="alert" style="{style}">{text}</p>'


class Lobby:
    """Hands out visits up to the cap, keeps spare ones ready, and ends those that nobody uses."""

    def __init__(
        self, options: ServerOptions, kernels: Any, new_renderer: Callable[[], Awaitable[Any]], home: str
    ) -> None:
        self.options = options
        self.kernels = kernels
        self.new_renderer = new_renderer
        # When a whole class arrives at once, starting all kernels together would make everyone last.
        self.turns = asyncio.Semaphore(os.cpu_count() or 1)
        self.visits: dict[str, Visit] = {}
        self._home = home
        self._spares: list[Visit] = []
        self._ending: set[asyncio.Task[None]] = set()
        self._last_arrival = -float("inf")

    def notebook_version(self) -> bytes | None:
        """A hash of the user's notebook as it is now, if there is one and it can be read."""
        try:
            return (
                hashlib.sha256(self.options.notebook.read_bytes()).digest() if self.options.notebook else None
            )
        except OSError:
            return None

    async def start_kernel(self, visit: Visit) -> None:
        """Start a kernel of this very Python, free of the user's IPython profile."""
        one_thread = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
        environment = one_thread | dict(os.environ)
        environment["IPYTHONDIR"] = os.path.join(self._home, visit.kernel_id)
        link = visit.query.result() if self.options.notebook and visit.query.done() else ""
        environment |= {"SERVER_SOFTWARE": "voila", "QUERY_STRING": link}
        await self.kernels.start_kernel(
            kernel_id=visit.kernel_id, kernel_name="python3", path="", env=environment
        )

    async def admit(self, query: str) -> Visit | None:
        """A visit that opens `query`, or None if the dashboard is full."""
        await self._drop_unfit_spares()
        if len(self.visits) >= self.options.max_visitors:
            return None
        # A user's notebook reads its link from QUERY_STRING as it runs, and a spare one has run already.
        takes_spare = self._spares and not (query and self.options.notebook)
        visit = self._spares.pop(0) if takes_spare else Visit(self)
        visit.query.set_result(query)
        visit.arrived = visit.last_connected = self._last_arrival = time.monotonic()
        self.visits[visit.kernel_id] = visit
        return visit

    def leave(self, kernel_id: str) -> None:
        """End a visit, if it has not ended yet. Its place is free at once."""
        if visit := self.visits.pop(kernel_id, None):
            self._end(visit)

    async def warm(self) -> None:
        """Start the spare kernels, and return when they are ready."""
        self._refill()
        for spare in list(self._spares):
            await spare.warm.wait()

    async def tend(self) -> None:
        """Cull and refill, for as long as the server runs."""
        while True:
            await asyncio.sleep(1)
            for visit in list(self.visits.values()):
                if visit.rendering.done() and (await visit.is_dead() or self._is_unused(visit)):
                    self.leave(visit.kernel_id)
            arriving = any(not visit.rendering.done() for visit in self.visits.values())
            if arriving:
                self._last_arrival = time.monotonic()
            elif time.monotonic() - self._last_arrival > _REFILL_SECONDS:
                self._refill()

    async def close(self) -> None:
        """End every kernel."""
        for visit in [*self._spares, *self.visits.values()]:
            self._end(visit)
        self._spares, self.visits = [], {}
        await asyncio.gather(*self._ending, return_exceptions=True)

    def _is_unused(self, visit: Visit) -> bool:
        if visit.kernel_id not in self.kernels:
            return True
        now = time.monotonic()
        if self.kernels.kernel_model(visit.kernel_id)["connections"]:
            visit.last_connected = now
            idle = time.time() - self.kernels.get_kernel(visit.kernel_id).last_activity.timestamp()
            # A spare kernel may have been idle for hours before its visitor came.
            return min(idle, now - visit.arrived) > self.options.idle_seconds
        return now - visit.last_connected > min(_ABANDONED_SECONDS, self.options.idle_seconds)

    async def _drop_unfit_spares(self) -> None:
        """A spare kernel may have died, or have run the notebook as it was before an edit."""
        version = self.notebook_version()
        for spare in list(self._spares):
            if (spare.version != version or await spare.is_dead()) and spare in self._spares:
                self._spares.remove(spare)
                self._end(spare)

    def _refill(self) -> None:
        wanted = min(self.options.preheat, self.options.max_visitors - len(self.visits))
        self._spares += [Visit(self) for _ in range(wanted - len(self._spares))]

    def _end(self, visit: Visit) -> None:
        task = asyncio.create_task(visit.end())
        self._ending.add(task)
        task.add_done_callback(self._ending.discard)
