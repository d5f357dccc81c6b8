"""The limit on open files. A server that reaches it hangs, and macOS sets it at 256."""

import contextlib
import dataclasses
import sys

from haarwidgets.app.options import ServerOptions

_PER_VISITOR = 40  # A kernel takes about 20, and a page that is loading takes more.
_FOR_THE_SERVER = 64
_USUAL = 4096  # as jupyter_server asks for


def provided_for(options: ServerOptions) -> ServerOptions:
    """Raise the limit to what the visitors need, and return the options with no more visitors than fit."""
    if sys.platform == "win32":
        return options
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft == resource.RLIM_INFINITY:
        return options
    wanted = max(_USUAL, _FOR_THE_SERVER + _PER_VISITOR * options.max_visitors)
    wanted = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
    while wanted > soft:
        # macOS calls the hard limit infinite, and refuses a large one all the same.
        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
            soft = wanted
        wanted //= 2
    room = max(1, (soft - _FOR_THE_SERVER) // _PER_VISITOR)
    if room >= options.max_visitors:
        return options
    print(
        f"The system allows {soft:,} open files, so the number of visitors is limited to {room:,}. "
        "For more, raise the hard limit (ulimit -Hn).",
        flush=True,
    )
    return dataclasses.replace(options, max_visitors=room)
