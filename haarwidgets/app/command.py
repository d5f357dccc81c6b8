"""The `haarwidgets` command line. Each job imports what it needs, so that `--help` is immediate."""

import argparse
import io
import sys
from collections.abc import Callable, Sequence
from importlib.metadata import version
from pathlib import Path

from haarwidgets.app.options import ServerOptions
from haarwidgets.errors import HaarError, shown


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        # Results hold ⊗ and †, which the code page of a redirected stream on Windows lacks.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    options = vars(_parser().parse_args(_with_text_guarded(sys.argv[1:] if arguments is None else arguments)))
    try:
        match options.pop("command"):
            case "integrate":
                from haarwidgets.app.terminal import integral

                names = [*options["set"], *([("d", options["d"])] if options["d"] is not None else [])]
                print(
                    integral(options["text"].removeprefix(" "), names, options["matrix"], options["format"])
                )
            case "lab":
                from haarwidgets.app.lab import open_course

                open_course(options["folder"], options["port"], options["open_browser"])
            case _:
                from haarwidgets.app.server import serve

                serve(ServerOptions(**options))
    except HaarError as error:
        print(error, file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


def _with_text_guarded(arguments: Sequence[str]) -> list[str]:
    """argparse takes an integrand such as `-tr(U)` for an option, unless it holds a space."""
    if not arguments or arguments[0] != "integrate":
        return list(arguments)
    return [
        f" {word}"
        if word.startswith("-") and (word[1:2].isupper() or set(word) & set("([|<")) and word[1] != "-"
        else word
        for word in arguments
    ]


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="haarwidgets",
        description="Exact integrals over random matrices. Without a command, serves the dashboard.",
    )
    parser.add_argument("--version", action="version", version=f"haarwidgets {version('haarwidgets')}")
    _add_dashboard_options(parser)
    commands = parser.add_subparsers(dest="command", title="commands", metavar="[COMMAND]")

    lab = commands.add_parser("lab", help="open the course notebooks in JupyterLab")
    lab.add_argument(
        "folder",
        nargs="?",
        type=Path,
        default=Path("haarwidgets-course"),
        metavar="FOLDER",
        help="where your copies are kept (default: %(default)s); none is ever overwritten",
    )
    _add_browser_options(lab, argparse.SUPPRESS)

    integrate = commands.add_parser("integrate", help="print the average of an integrand")
    integrate.add_argument("text", metavar="TEXT", help='the integrand, in quotes: "abs(tr(U))^4"')
    integrate.add_argument("-d", metavar="N", help="the size d (default: symbolic)")
    for flag, value, meaning in [
        ("--matrix", "X=FILE", "read a fixed matrix from a file"),
        ("--set", "NAME=NUMBER", "give another size, an index or a parameter a value"),
    ]:
        integrate.add_argument(
            flag,
            action="append",
            default=[],
            type=_binding(value),
            metavar=value,
            help=f"{meaning} (repeatable)",
        )
    integrate.add_argument(
        "--format", choices=["text", "latex", "json"], default="text", help="default: text"
    )
    return parser


def _add_browser_options(parser: argparse.ArgumentParser, default: object = None) -> None:
    parser.add_argument(
        "--port", type=_whole(0, 65535), default=default, metavar="N", help="the port; 0 takes any free one"
    )
    parser.add_argument(
        "--no-browser",
        dest="open_browser",
        action="store_false",
        default=default or True,
        help="open no browser",
    )


def _add_dashboard_options(parser: argparse.ArgumentParser) -> None:
    _add_browser_options(parser)
    parser.add_argument(
        "--host",
        default=ServerOptions.host,
        metavar="H",
        help="the address to listen on (default: %(default)s); beyond loopback, visitors need a token",
    )
    for name, least, meaning in [
        ("max_visitors", 1, "pages that may be open at once"),
        ("preheat", 0, "kernels kept ready for newcomers"),
        ("idle_seconds", 1, "time after which an unused page is closed"),
    ]:
        parser.add_argument(
            f"--{name.replace('_', '-')}",
            type=_whole(least, 10**9),
            default=getattr(ServerOptions, name),
            metavar="N",
            help=f"{meaning} (default: %(default)s)",
        )
    parser.add_argument(
        "--notebook", type=Path, metavar="FILE", help="serve a lesson or a dashboard of your own"
    )
    parser.add_argument("--hub", action="store_true", help="run as a user's server under JupyterHub")


def _whole(least: int, most: int) -> Callable[[str], int]:
    def read(text: str) -> int:
        if not (text.isdecimal() and len(text) < 12 and least <= int(text) <= most):
            raise argparse.ArgumentTypeError(f"{shown(text)} is not a whole number from {least} to {most:,}")
        return int(text)

    return read


def _binding(form: str) -> Callable[[str], tuple[str, str]]:
    def read(text: str) -> tuple[str, str]:
        name, _, value = text.partition("=")
        if not (name.strip().isidentifier() and value):
            raise argparse.ArgumentTypeError(f"{shown(text)} does not have the form {form}")
        return name.strip(), value

    return read
