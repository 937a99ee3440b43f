"""`polio serve`: the dashboard."""

import argparse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--host", default="127.0.0.1")
    parser.add_argument("--port", type=int, default=8050)


def run(arguments: argparse.Namespace) -> None:
    from polio_dashboard.application import create_app

    create_app().server.run(arguments.host, arguments.port, threaded=True)
