"""A whole batch, into memory or into a layout file."""

import contextlib
import logging
import time
from collections.abc import Generator
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from layoutopt.designs.design import design_parcel
from layoutopt.designs.result import Result
from layoutopt.engine.inputs import Inputs
from layoutopt.engine.pools import ClusterPool
from layoutopt.engine.stream import results_from
from layoutopt.errors import Cancelled, InputError, SettingsError
from layoutopt.layoutfile.contents import Contents
from layoutopt.layoutfile.frames import Frames, frames_of, spliced
from layoutopt.layoutfile.info import Info, entries_of
from layoutopt.layoutfile.writer import Writer, check_output
from layoutopt.progress import Report

_log = logging.getLogger("layoutopt")
_FLUSH_S = 2.0
_FLUSH_TABLES = 50_000


@dataclass(frozen=True)
class Running:
    """How a batch is run. None of it changes the result."""

    jobs: int | None = None
    scheduler: str | None = None
    resume: bool = False
    progress: Report | None = None

    def __post_init__(self) -> None:
        if self.jobs is not None and (not isinstance(self.jobs, int) or self.jobs < 1):
            raise SettingsError(f"--jobs cannot be {self.jobs!r}. Give 1 or more, or leave it out to use all cores.")


def _chunks(inputs: Inputs, start: int, running: Running, cluster: ClusterPool | None) -> Generator[Frames, None, None]:
    """The layers of the parcels from `start` on, about two seconds' work at a time."""
    import loky

    job, progress = inputs.job, running.progress or (lambda done, total: None)
    waiting: list[Result] = []
    tables, since = 0, time.monotonic()
    progress(start, len(inputs))
    with contextlib.closing(
        results_from(inputs, start, running.jobs or loky.cpu_count(), cluster, progress)
    ) as results:
        for done, result in enumerate(results, start + 1):
            waiting.append(result)
            tables += result.parcel["tables"]
            if done == len(inputs) or tables > _FLUSH_TABLES or time.monotonic() - since > _FLUSH_S:
                attributes = inputs.parcels.attributes.iloc[done - len(waiting) : done]
                yield frames_of(waiting, attributes, job.settings, job.out_crs)
                waiting, tables, since = [], 0, time.monotonic()
            progress(done, len(inputs))


def _all_failed(parcels: pd.DataFrame) -> InputError:
    first = parcels.iloc[0]
    return InputError(
        first["message"] if len(parcels) == 1 else f"Every parcel failed. {first['parcel']}: {first['message']}"
    )


def _check_same_job(path: Path, info: Info) -> None:
    if entries_of(path).get("fingerprint") != info.fingerprint:
        raise SettingsError(
            f"{path.name} was begun with other settings, other input or another version, so it cannot be "
            "resumed. Run it as it was begun, or leave out --resume to start afresh."
        )


def _written_so_far(writer: Writer, info: Info, *, resume: bool) -> int | None:
    """The parcels in a partial file that is to be gone on with, or None to start afresh."""
    if not writer.path.exists():
        return None
    if not resume:
        _log.warning("Starting afresh. With --resume, the work in %s would have been kept.", writer.path.name)
        return None
    _check_same_job(writer.path, info)
    return len(writer.statuses())


def _retried(inputs: Inputs, output: Path) -> Contents:
    """A resumed layout, after one more try at the parcels that failed as a service could not be reached."""
    contents, ids, job = Contents.read(output), inputs.parcels.ids, inputs.job
    notes = contents.layer("notes")
    postponed = set(notes["parcel"][notes["code"] == "parcel-postponed"])
    if not (again := [index for index, parcel in enumerate(ids) if parcel in postponed]):
        return contents
    results = [design_parcel(inputs.task(index), job) for index in again]
    frames = frames_of(results, inputs.parcels.attributes.iloc[again], job.settings, job.out_crs)
    Writer(output).write(Contents(contents.info, spliced(contents.frames(), frames, set(ids) - postponed, ids)), output)
    return Contents.read(output)


def run_batch(inputs: Inputs, output: Path | None, running: Running) -> Contents:
    """Design every parcel. If every one of them fails, that is an error, and nothing is written."""
    info = inputs.info()
    if output is None and running.resume:
        raise SettingsError("There is nothing to resume without an output. Give the same output as before.")
    with contextlib.ExitStack() as stack:
        if output is not None:
            check_output(output, inputs.files)
        cluster = stack.enter_context(contextlib.closing(ClusterPool(running.scheduler))) if running.scheduler else None
        if output is None:
            chunks = list(_chunks(inputs, 0, running, cluster))
            frames = {name: pd.concat([chunk[name] for chunk in chunks], ignore_index=True) for name in chunks[0]}
            if (frames["parcels"]["status"] == "failed").all():
                raise _all_failed(frames["parcels"])
            return Contents(info, frames)

        writer = Writer(output)
        start = _written_so_far(writer, info, resume=running.resume)
        if start is None:
            if running.resume and output.exists():
                _check_same_job(output, info)
                return _retried(inputs, output)
            writer.start(info, frames_of([], inputs.parcels.attributes.iloc[:0], info.settings, info.crs))
        try:
            for chunk in stack.enter_context(contextlib.closing(_chunks(inputs, start or 0, running, cluster))):
                writer.append(chunk)
        except Cancelled:
            if len(inputs) == 1 or not writer.statuses():
                writer.discard()
            raise
    if set(writer.statuses()) == {"failed"}:
        error = _all_failed(Contents.read(writer.path).layer("parcels"))
        writer.discard()
        raise error
    writer.finish()
    return _retried(inputs, output) if start else Contents.read(output)
