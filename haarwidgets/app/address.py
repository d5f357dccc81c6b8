"""Where the server listens, and the address that it gives its visitors."""

import errno
import ipaddress
import os
import secrets
import socket
from urllib.parse import quote

import psutil
from tornado.netutil import bind_sockets

from haarwidgets.errors import HaarError, shown

DEFAULT_PORT = 8866
_TRIES = 50


def listen(host: str, port: int | None) -> list[socket.socket]:
    """Sockets on the port that was asked for, or else on the first free one from the default on."""
    for candidate in range(DEFAULT_PORT, DEFAULT_PORT + _TRIES) if port is None else [port]:
        try:
            return bind_sockets(candidate, host)
        except (OSError, UnicodeError) as error:
            if getattr(error, "errno", None) not in (errno.EADDRINUSE, errno.EACCES):
                raise HaarError(
                    f"Cannot listen on {shown(host)}: {getattr(error, 'strerror', error)}. "
                    "Give --host an address of this machine, or 0.0.0.0 for all of them."
                ) from None
    raise HaarError(
        f"Port {candidate} is busy or not allowed. Give another with --port, or 0 for any free one."
    )


def access_token(addresses: list[str]) -> str:
    """The user's own token, or a new one if other machines can connect; otherwise none."""
    private = all(ipaddress.ip_address(address).is_loopback for address in addresses)
    return os.environ.get("HAARWIDGETS_TOKEN") or ("" if private else secrets.token_hex(12))


def links(host: str, port: int, token: str) -> list[str]:
    """The dashboard's addresses. The first works on this machine."""
    hosts = [host]
    if host in ("", "0.0.0.0", "::"):
        hosts = ["[::1]" if host == "::" else "127.0.0.1", *_own_addresses()]
    elif ":" in host:
        hosts = [f"[{host}]"]
    return [f"http://{name}:{port}/" + (f"?token={quote(token, safe='')}" if token else "") for name in hosts]


def _own_addresses() -> list[str]:
    found = [entry for entries in psutil.net_if_addrs().values() for entry in entries]
    addresses = [ipaddress.ip_address(entry.address) for entry in found if entry.family == socket.AF_INET]
    return [str(address) for address in addresses if not (address.is_loopback or address.is_link_local)]
