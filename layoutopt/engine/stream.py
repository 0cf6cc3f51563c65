"""Results in the input's order, whoever works them out, with only a few in memory at a time."""

import time
from collections import deque
from collections.abc import Generator, Iterator
from typing import Any

from layoutopt.designs.design import design_parcel, failure
from layoutopt.designs.result import Result
from layoutopt.designs.task import Job, Task
from layoutopt.engine.inputs import Inputs
from layoutopt.engine.pools import LocalPool, Pool
from layoutopt.errors import OutputError
from layoutopt.model.note import note
from layoutopt.progress import Progress, Report

_TRIAL_S = 0.4
_WORTH_A_POOL_S = 4.0  # starting a worker takes about two seconds
_CHUNK_S = 0.4
_MAX_CHUNK = 50
_MAX_DEATHS_IN_A_ROW = 3
_DIED = "A worker died: twice on this parcel, most likely for lack of memory. Try it alone, or simplify its outline."


def _one_by_one(pool: Pool, tasks: list[Task], job: Job) -> Iterator[Result]:
    """After a worker's death, so that a parcel that causes it fails alone."""
    deaths = 0
    for task in tasks:
        for _ in range(2):
            if results := pool.collect(pool.submit([task], job)):
                break
            pool.close()
        deaths = 0 if results else deaths + 1
        if deaths == _MAX_DEATHS_IN_A_ROW:
            raise OutputError("The workers keep dying, perhaps for lack of memory. Try --resume with fewer --jobs.")
        yield results[0] if results else failure(task, job, note("parcel-failed", reason=_DIED))


def _pooled(pool: Pool, inputs: Inputs, start: int, chunk: int) -> Iterator[Result]:
    pending: deque[tuple[list[Task], Any]] = deque()
    try:
        while pending or start < len(inputs):
            while start < len(inputs) and len(pending) < 3 * pool.workers:
                size = min(chunk, (len(inputs) - start) // (2 * pool.workers) + 1)
                tasks = [inputs.task(index) for index in range(start, start + size)]
                pending.append((tasks, pool.submit(tasks, inputs.job)))
                start += size
            tasks, ticket = pending.popleft()
            if results := pool.collect(ticket):
                yield from results
            else:
                pool.close()
                yield from _one_by_one(pool, tasks, inputs.job)
                pending = deque((waiting, pool.submit(waiting, inputs.job)) for waiting, _ in pending)
    finally:
        pool.close()


def results_from(
    inputs: Inputs, start: int, jobs: int, cluster: Pool | None, report: Report
) -> Generator[Result, None, None]:
    """The first parcels are designed here. They show whether the rest are worth starting workers for."""
    if cluster:
        yield from _pooled(cluster, inputs, start, 1 if inputs.job.settings.terrain.dem else 10)
        return
    spent_s = 0.0
    for done, index in enumerate(range(start, len(inputs)), 1):
        began = time.perf_counter()
        progress = Progress(lambda share, before=index: report(before + share * 0.999, len(inputs)))  # type: ignore[misc]
        result = design_parcel(inputs.task(index), inputs.job, progress)
        spent_s += time.perf_counter() - began
        yield result
        left, each_s = len(inputs) - index - 1, spent_s / done
        if min(jobs, left) > 1 and spent_s > _TRIAL_S and left * each_s > _WORTH_A_POOL_S:
            chunk = min(max(round(_CHUNK_S / each_s), 1), _MAX_CHUNK)
            yield from _pooled(LocalPool(min(jobs, left)), inputs, index + 1, chunk)
            return
