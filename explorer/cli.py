"""The `explorer` command."""

import argparse
import math
import os
import sys
from collections.abc import Sequence
from contextlib import suppress

from explorer import __version__
from explorer.apps import fit_command
from explorer.errors import InputError
from explorer.hosting.access import MAX_PAGES, Access, new_token


def _port(text: str) -> int:
    if not (text.isdecimal() and 1 <= int(text) <= 65535):
        raise argparse.ArgumentTypeError(f"{text!r} is not a port from 1 to 65535")
    return int(text)


def _count(text: str) -> int:
    if not (text.isdecimal() and 1 <= int(text) <= 10_000):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 1 to 10,000")
    return int(text)


def _seconds(text: str) -> float:
    with suppress(ValueError):
        if 0 < float(text) < math.inf:
            return float(text)
    raise argparse.ArgumentTypeError(f"{text!r} is not a positive number of seconds")


def _word(text: str) -> str:
    if not text.strip():
        raise argparse.ArgumentTypeError("it must not be empty")
    return text.strip()


def _add_room_arguments(parser: argparse.ArgumentParser) -> None:
    room = parser.add_argument_group("serving a room")
    room.add_argument(
        "--host", type=_word, help="listen on this address (0.0.0.0 for all) and ask for a token"
    )
    door = room.add_mutually_exclusive_group()
    door.add_argument("--token", type=_word, help="default: EXPLORER_TOKEN, or a random one")
    door.add_argument("--no-token", action="store_true", help="let anyone in")
    room.add_argument(
        "--max-pages",
        type=_count,
        default=MAX_PAGES,
        metavar="N",
        help="pages open at once, each with a kernel (default: %(default)s)",
    )
    room.add_argument(
        "--work-seconds",
        type=_seconds,
        metavar="S",
        help="the longest that one request may compute (default: 30 with --host, or else 120)",
    )


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="explorer", description="Serve Reliability Explorer's pages, or analyse a file."
    )
    parser.add_argument("--version", action="version", version=__version__)
    parser.add_argument("--port", type=_port, help="default: the first free one from 8866")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    _add_room_arguments(parser)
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

    token = "" if arguments.no_token else arguments.token or os.environ.get("EXPLORER_TOKEN", "")
    if arguments.host and not (token or arguments.no_token):
        token = new_token()
    access = Access(arguments.host, token, arguments.max_pages, arguments.work_seconds)
    try:
        serve(arguments.port, not arguments.no_browser, access, compile_first=True)
    except InputError as error:
        print(error, file=sys.stderr)
        return 1
    return 0


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _parser().parse_args(argv)
    try:
        return arguments.run(arguments)
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main())
