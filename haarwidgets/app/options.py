"""The settings of the dashboard's server."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class ServerOptions:
    """One field for each option of the command, whose help describes them."""

    host: str = "127.0.0.1"
    port: int | None = None
    open_browser: bool = True
    max_visitors: int = 30
    preheat: int = 2
    idle_seconds: int = 7200
    notebook: Path | None = None
    hub: bool = False
