"""The dashboard's server: Voila, with a cap on visitors and without its routes to files."""

import asyncio
import contextlib
import logging
import os
import re
import signal
import socket
import tempfile
import threading
import webbrowser
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import jinja2
import nbformat
import zmq
from jupyter_server.utils import url_path_join
from tornado import web
from tornado.httpserver import HTTPServer
from tornado.iostream import StreamClosedError
from tornado.websocket import WebSocketClosedError
from traitlets.config import Config
from voila.app import Voila
from voila.notebook_renderer import NotebookRenderer
from voila.utils import get_page_config

from haarwidgets.app import address, handlers, open_files
from haarwidgets.app.options import ServerOptions
from haarwidgets.app.visits import Lobby
from haarwidgets.errors import HaarError

_VOILA_ROUTES = (
    "api/kernels/",
    "voila/templates/",
    "voila/static/",
    "voila/api/themes/",
    "voila/labextensions/",
)
_CONFIG = {
    # No kernel spec of the user's may stand in for the Python that has haarwidgets.
    "KernelSpecManager": {"kernel_dirs": []},
    # A restarted kernel would be empty, and leave its page frozen without a word.
    "KernelManager": {"autorestart": False},
    "MappingKernelManager": {"transport_encryption": "auto" if zmq.has("curve") else "disabled"},
    "VoilaExecutor": {
        "startup_timeout": 300,
        "cell_error_instruction": "The terminal that runs haarwidgets has the details.",
    },
}


def serve(options: ServerOptions) -> None:
    """Serve the dashboard until Ctrl-C."""
    notebook = _checked(options.notebook) if options.notebook else handlers.PAGE_FOLDER / "dashboard.ipynb"
    options = open_files.provided_for(options)
    host, port, prefix = _place_under_hub() if options.hub else (options.host, options.port, "/")
    sockets = address.listen(host, port)
    token = address.access_token([sock.getsockname()[0] for sock in sockets])
    links = [] if options.hub else address.links(host, sockets[0].getsockname()[1], token)
    with tempfile.TemporaryDirectory(prefix="haarwidgets-", ignore_cleanup_errors=True) as scratch:
        voila = Voila(
            config=Config(_CONFIG),
            config_file_paths=[],
            log_level=logging.ERROR,
            notebook_path=str(notebook),
            base_url=prefix,
            token=token,
            connection_dir=scratch,
        )
        voila.initialize([])
        asyncio.run(_run(voila, options, sockets, links))


async def _run(voila: Voila, options: ServerOptions, sockets: list[socket.socket], links: list[str]) -> None:
    application = _application(voila, options)
    lobby: Lobby = application.settings["lobby"]
    server = HTTPServer(application, xheaders=options.hub)
    server.add_sockets(sockets)
    stop, loop = asyncio.Event(), asyncio.get_running_loop()
    loop.set_exception_handler(_report_unless_closed)
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        # Under nohup, a hang-up is meant to be ignored.
        if hasattr(signal, name) and (name != "SIGHUP" or signal.getsignal(signal.SIGHUP) != signal.SIG_IGN):
            signal.signal(getattr(signal, name), lambda *_: loop.call_soon_threadsafe(stop.set))
    if links:
        print("The dashboard is at", "\n                 or ".join(links) + "\nCtrl-C stops it.", flush=True)
        if options.open_browser:
            threading.Thread(target=webbrowser.open, args=(links[0],), daemon=True).start()
    tasks = [asyncio.create_task(_announce_readiness(lobby)), asyncio.create_task(lobby.tend())]
    await stop.wait()
    server.stop()
    for task in tasks:
        task.cancel()
    await lobby.close()
    print("Stopped.", flush=True)


def _report_unless_closed(loop: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
    """A message on its way to a page that has just closed is no fault."""
    if not isinstance(context.get("exception"), WebSocketClosedError | StreamClosedError):
        loop.default_exception_handler(context)


async def _announce_readiness(lobby: Lobby) -> None:
    await lobby.warm()
    print("Ready for visitors.", flush=True)


def _application(voila: Voila, options: ServerOptions) -> web.Application:
    settings = voila.init_settings()
    # Without a token, a foreign site must not get in by pointing its own name at this machine.
    settings["allow_remote_access"] = bool(voila.token or options.hub)
    settings["log_function"] = lambda _: None
    logging.getLogger("tornado.general").setLevel(logging.ERROR)
    routes: list[Any] = [
        ("/", handlers.PageHandler),
        (r"/voila/api/shutdown/([\w-]+)", handlers.LeaveHandler),
        (r"/(page\.js)", web.StaticFileHandler, {"path": handlers.PAGE_FOLDER}),
        (r"/alive/([\w-]+)", handlers.AliveHandler),
    ]
    prefix = voila.base_url
    voila.server_url = re.escape(prefix)
    borrowed = [
        route
        for route in voila.init_handlers()
        if route[0].removeprefix(voila.server_url).startswith(_VOILA_ROUTES)
    ]
    if options.hub:
        from jupyterhub import __version__ as hub_version
        from jupyterhub.singleuser.extension import JupyterHubIdentityProvider

        settings["identity_provider"] = provider = JupyterHubIdentityProvider(parent=voila)
        settings["headers"] = {"X-JupyterHub-Version": hub_version}
        routes += provider.get_handlers()
        borrowed.append(
            (re.escape(prefix.rstrip("/")), web.RedirectHandler, {"url": prefix, "permanent": False})
        )
    own: list[Any] = [(url_path_join(voila.server_url, path), *rest) for path, *rest in routes]
    page_config = get_page_config(prefix, settings, voila.log, voila.voila_configuration)
    compiled_templates = jinja2.FileSystemBytecodeCache(voila.connection_dir)

    async def new_renderer() -> Any:
        renderer = NotebookRenderer(
            voila_configuration=voila.voila_configuration,
            traitlet_config=voila.config,
            notebook_path=Path(voila.notebook_path).name,
            template_paths=[str(handlers.PAGE_FOLDER), *voila.template_paths],
            config_manager=voila.config_manager,
            contents_manager=voila.contents_manager,
            kernel_spec_manager=voila.kernel_spec_manager,
            base_url=prefix,
            page_config=page_config,
        )
        await renderer.initialize()
        renderer.exporter.environment.bytecode_cache = compiled_templates
        return renderer

    settings["lobby"] = Lobby(options, voila.kernel_manager, new_renderer, voila.connection_dir)
    return web.Application([*own, *borrowed], default_handler_class=handlers.NotFoundHandler, **settings)


def _checked(notebook: Path) -> Path:
    try:
        nbformat.read(notebook, as_version=4)
    except Exception as error:  # nbformat has no one error for a file that is no notebook.
        cause = getattr(error, "strerror", None) or "It is not a notebook"
        raise HaarError(f"Cannot serve {notebook}: {cause}. Give --notebook an .ipynb file.") from None
    return notebook.resolve()


def _place_under_hub() -> tuple[str, int | None, str]:
    with contextlib.suppress(KeyError):
        url = urlsplit(os.environ["JUPYTERHUB_SERVICE_URL"])
        return url.hostname or "", url.port, os.environ["JUPYTERHUB_SERVICE_PREFIX"]
    raise HaarError("--hub is for a server that JupyterHub starts. Leave it out, or see docs/serving.md.")
