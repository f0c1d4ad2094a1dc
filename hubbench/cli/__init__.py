"""The command line. It imports the rest only once the arguments are understood."""

import argparse
import io
import shlex
import sys
from collections.abc import Sequence
from typing import Any

from hubbench import __version__

_KEYS = """\
keys (the default first; docs/configuration.md has them all):
  dataset       brazil, anac, cab, cab100, ap, large, tr, pmed, random, file
  phase1        pmedian, busiest, none
  formulation   projection, path, flow, heuristic, none
  solver        highs, cbc, pyomo
  p, q          regional and central hubs: 24 and 4
  alpha, self_flows, hubs.required, hubs.forbidden
  time_limit, memory_limit, gap, threads, seed, out

examples:
  hubbench sweep paper
  hubbench run dataset=ap dataset.n=100 phase1=none q=10
  hubbench run -m p=10 formulation=path,flow q=2,3,4
  hubbench run dataset=file dataset.flows=trips.xlsx phase1=none q=5
"""


def _parsers() -> tuple[argparse.ArgumentParser, dict[str, argparse.ArgumentParser]]:
    style: dict[str, Any] = {
        "formatter_class": argparse.RawDescriptionHelpFormatter,
        "epilog": _KEYS,
    }
    parser = argparse.ArgumentParser(
        "hubbench", description="Hub location: solve, compare, report.", **style
    )
    parser.add_argument("--version", action="version", version=f"hubbench {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, purpose: str, **options: Any) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=purpose, description=purpose, **options)

    run = command("run", "solve once, or with -m for every combination of values", **style)
    run.add_argument("-m", "--multirun", action="store_true", help="sweep values such as q=2,3,4")
    run.add_argument(
        "--experiment", default="runs", metavar="NAME", help="log under this name (runs)"
    )
    sweep = command("sweep", "run an experiment, then write its report", **style)
    sweep.add_argument("name", metavar="NAME", help="experiments/NAME.yaml, or a path")
    for each in (run, sweep):
        each.add_argument("words", nargs="*", metavar="KEY=VALUE")
        each.add_argument(
            "--rerun", action="store_true", help="repeat runs that are stored already"
        )

    report = command("report", "write reports/NAME from the stored runs")
    report.add_argument("name", metavar="NAME")

    ui = command("ui", "open the MLflow UI on the runs table")
    ui.add_argument("name", nargs="?", metavar="NAME", help="an experiment; the latest by default")
    ui.add_argument("--port", type=int, help="5000 by default, or any free one")
    ui.add_argument("--no-browser", action="store_true", help="only print the link")

    data = command("data", "list the data sets, or describe or download one")
    data.add_argument("words", nargs="*", metavar="NAME | KEY=VALUE", help="such as dataset=anac")
    data.add_argument("--download", action="store_true", help="fetch the named sets, or all")
    return parser, commands.choices


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name that the terminal cannot show must not end a sweep.
        sys.stdout.reconfigure(errors="backslashreplace")
    parser, commands = _parsers()
    if not words or words[0] not in commands:
        parser.parse_args(words or ["--help"])
    # Flags may stand between the KEY=VALUE words, which only a command's own parser allows.
    options = commands[words[0]].parse_intermixed_args(words[1:])
    options.typed = shlex.join(["hubbench", *words])
    try:
        from hubbench.cli.commands import carry_out

        return carry_out(words[0], options)
    except KeyboardInterrupt:
        print(
            "\nInterrupted. Finished runs are kept; the same command runs the rest.",
            file=sys.stderr,
        )
        return 130
