"""The command line: arguments in, text out."""

import io
import logging
import os
import signal
import sys
from types import FrameType
from typing import Annotated

import typer

from layoutopt.cli import design, energy, export, options, spacing, study, update
from layoutopt.errors import LayoutError
from layoutopt.version import __version__

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120},
)
for command in (design.design, update.update, export.export, spacing.spacing, energy.energy, study.study):
    app.command()(command)


def _version(asked: bool) -> None:
    if asked:
        print(f"layoutopt {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: bool = typer.Option(False, "--version", callback=_version, is_eager=True, help="Print the version."),
) -> None:
    """A parcel of land in, the solar plant to build there out. Start with: layoutopt design PARCELS.gpkg"""


@app.command()
def init(
    preset: Annotated[
        str | None, typer.Option(metavar="NAME", help="utility (the default, without --config) or reference.")
    ] = None,
    module: options.Module = None,
    inverter: options.Inverter = None,
    config: options.Config = None,
    assignments: options.Set = None,
) -> None:
    """Print a settings file with every default explained, and with what the options change filled in."""
    from layoutopt.settings import load_settings
    from layoutopt.settings.reference import settings_template

    start = config or {"project": {"preset": "utility"}}
    print(settings_template(load_settings(start, assignments, preset=preset, module=module, inverter=inverter)), end="")


@app.command(hidden=True)
def serve() -> None:
    """Answer the QGIS plugin on standard input and output."""
    from layoutopt.service import pipes, requests

    pipes.serve(requests.handlers(main), list(requests.PRELOAD))


def _interrupt(number: int, frame: FrameType | None) -> None:
    raise KeyboardInterrupt


def main() -> None:
    """Exit 0: every parcel was handled. 1: some failed. 2: the call or the input is wrong. 130: interrupted."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    warnings = logging.StreamHandler()
    warnings.setFormatter(logging.Formatter("Warning: %(message)s"))
    log = logging.getLogger("layoutopt")
    log.handlers, log.propagate = [warnings], False
    signal.signal(signal.SIGTERM, _interrupt)
    # Our arrays are small, so a pool of threads would only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        app(prog_name="layoutopt")
    except LayoutError as error:
        from layoutopt.cli.show import plain

        print(f"Error: {plain(str(error))}", file=sys.stderr)
        sys.exit(2)
