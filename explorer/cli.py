"""The `explorer` command."""

import argparse
import sys
from collections.abc import Sequence

from explorer import __version__
from explorer.apps import fit_command

_DEFAULT_PORT = 8866


def _port(text: str) -> int:
    if not (text.isdecimal() and 1 <= int(text) <= 65535):
        raise argparse.ArgumentTypeError(f"{text!r} is not a port from 1 to 65535")
    return int(text)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="explorer", description="Serve Reliability Explorer's pages, or analyse a file."
    )
    parser.add_argument("--version", action="version", version=__version__)
    parser.add_argument("--port", type=_port, default=_DEFAULT_PORT, help="default: %(default)s")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    parser.set_defaults(run=_serve)
    commands = parser.add_subparsers(title="other commands", metavar="COMMAND")
    commands.add_parser("warm", help="compile the kernels and stop").set_defaults(run=_warm)
    fit_command.add_arguments(commands.add_parser("fit", help="analyse a file of life data"))
    return parser


def _warm(_: argparse.Namespace) -> int:
    from explorer.hosting.warm import warm_up

    return 0 if warm_up() else 1


def _serve(arguments: argparse.Namespace) -> int:
    from explorer.hosting.server import serve
    from explorer.hosting.warm import warm_up

    warm_up(only_if_cold=True)
    serve(arguments.port, open_browser=not arguments.no_browser)
    return 0


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _parser().parse_args(argv)
    try:
        return arguments.run(arguments)
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main())
