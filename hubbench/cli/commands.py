"""What each command does. Each returns its exit code."""

import gc
from argparse import Namespace
from collections import defaultdict
from pathlib import Path

from hubbench import data
from hubbench.harness import terminal
from hubbench.harness.config.composer import Composer, plain
from hubbench.harness.config.experiment import Experiment, load_experiment
from hubbench.harness.launch import LaunchFailed
from hubbench.harness.runner import Runner, current_store
from hubbench.harness.sweep import Sweep, run_sweep
from hubbench.harness.tracking.outbox import Outbox
from hubbench.harness.tracking.store import Listing, StoreUnavailable
from hubbench.harness.ui import open_ui
from hubbench.problem.errors import InputError, listed, unknown
from hubbench.report import REPORT_KINDS, draw_run_map, write_report


def carry_out(command: str, options: Namespace) -> int:
    commands = {"run": _run, "sweep": _sweep, "report": _report, "ui": _ui, "data": _data}
    try:
        return commands[command](options)
    except InputError as error:
        terminal.warn(str(error), "error")
        return 2
    except LaunchFailed as error:
        terminal.warn(f"{error}\nFinished runs are kept; the same command runs the rest.", "error")
        return 1
    except (StoreUnavailable, OSError) as error:
        terminal.warn(str(error), "error")
        return 1


def _run(options: Namespace) -> int:
    return _swept(Experiment(options.experiment), options, options.multirun).exit_code


def _sweep(options: Namespace) -> int:
    experiment = load_experiment(options.name)
    if experiment.report not in REPORT_KINDS:
        raise unknown(f"report in {options.name}:", experiment.report, REPORT_KINDS)
    sweep = _swept(experiment, options, multirun=True)
    if sweep.results and sweep.logged:
        _write_report(_listing(experiment.name))
    return sweep.exit_code


def _swept(experiment: Experiment, options: Namespace, multirun: bool) -> Sweep:
    runner = Runner(experiment, options.typed, options.rerun, draw_run_map)
    sweep = run_sweep(runner, options.words, multirun)
    results = [(job.name, result) for job, result in sweep.results]
    if len(results) == 1:
        terminal.show_result(*results[0])
    elif results:
        terminal.show_summary(results)
    by_message = defaultdict(list)
    for overrides, error in sweep.refused:
        by_message[str(error)].append(" ".join(overrides))
    for message, jobs in by_message.items():
        which = f" (not run: {listed(jobs, 3)})" if results else ""
        terminal.warn(message + which, "error")
    return sweep


def _report(options: Namespace) -> int:
    is_file = Path(options.name).suffix in (".yaml", ".yml")
    _write_report(_listing(Path(options.name).stem if is_file else options.name))
    return 0


def _write_report(listing: Listing) -> None:
    # Thousands of runs are millions of objects, which the collector would scan again and again.
    gc.set_threshold(100_000)
    experiment, runs = listing.experiment, current_store().runs(listing)
    if not runs:
        raise InputError(f"the experiment {experiment.name!r} has no finished run to report on yet")
    folder = Path("reports", experiment.name)
    write_report(experiment, runs, folder)
    terminal.say(f"Report: {folder / 'index.html'} and {folder / 'README.md'}")


def _listing(name: str | None) -> Listing:
    """The stored experiment of that name, or the latest."""
    store = current_store()
    Outbox(store).deliver()
    listings = store.listings()
    for listing in listings:
        if name in (None, listing.experiment.name):
            return listing
    if not listings:
        raise InputError(
            f"{store} holds no runs yet; make some with: hubbench sweep {name or 'paper'}"
        )
    raise unknown("stored experiment", name, (listing.experiment.name for listing in listings))


def _ui(options: Namespace) -> int:
    open_ui(current_store(), _listing(options.name), options.port, not options.no_browser)
    return 0


def _data(options: Namespace) -> int:
    words = [word if "=" in word else f"dataset={word}" for word in options.words]
    if options.download:
        named = [word.removeprefix("dataset=") for word in words if word.startswith("dataset=")]
        missing = [each.name for each in data.catalogue() if each.available == "not downloaded"]
        for path in (path for name in named or missing for path in data.download(name)):
            terminal.say(str(path))
    elif words:
        composer = Composer(Experiment("data"))
        for overrides in composer.expand(words):
            network = data.load(**plain(composer.compose(overrides))["dataset"])
            terminal.show_table(("", ""), data.describe(network))
    else:
        rows = [(each.name, each.available, each.summary, each.source) for each in data.catalogue()]
        terminal.show_table(("name", "available", "what", "source"), rows)
    return 0
