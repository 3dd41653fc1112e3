"""The `cir-pricing` command."""

import argparse
import json
import os
import sys
from collections.abc import Sequence

from app import __version__


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="cir-pricing", description="CIR pricing over HTTP.")
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(required=True, metavar="command")

    serve = commands.add_parser("serve", help="run the service")
    serve.add_argument("--host", default="127.0.0.1", help="default: %(default)s")
    serve.add_argument("--port", type=int, default=8000, help="default: %(default)s")
    serve.add_argument("--example", action="store_true", help="fit the 1989 curve at start-up")
    serve.set_defaults(run=_serve)

    commands.add_parser("openapi", help="print the OpenAPI document").set_defaults(run=_openapi)

    options = parser.parse_args(arguments)
    options.run(options)


def _serve(options: argparse.Namespace) -> None:
    import uvicorn

    if options.example:
        os.environ["CIR_EXAMPLE"] = "true"
    uvicorn.run("app.main:create_app", factory=True, host=options.host, port=options.port)


def _openapi(_: argparse.Namespace) -> None:
    from app.main import create_app

    sys.stdout.write(json.dumps(create_app().openapi(), indent=1) + "\n")
