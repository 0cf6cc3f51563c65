"""Batches in other processes, with real stops and real deaths."""

import contextlib
import json
import resource
import signal
import sqlite3
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pvlib
import pytest
import rasterio.shutil
import shapely

import layoutopt
from layoutopt.designs import design as plant
from layoutopt.engine import stream
from tests.lands import on_map, star, write_raster

COUNT = 48
FLAGS = ["--mount", "best", "--set", "mounts.tracker-2v.tables=[56, 42, 28]", "--no-progress"]
# Workers at once, and a write after every few parcels, as in a batch that takes hours.
EAGER = (
    "from layoutopt.engine import run, stream; from layoutopt.cli import main; "
    "stream._TRIAL_S = stream._WORTH_A_POOL_S = run._FLUSH_S = 0; stream._MAX_CHUNK = 3; main()"
)


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    shapes = [shapely.affinity.translate(star(seed, 110), 300 * seed) for seed in range(COUNT)]
    shapes[7] = None
    path = tmp_path_factory.mktemp("batch") / "many.gpkg"
    on_map(*shapes, crs=25830, owner=[f"o{i}" for i in range(COUNT)]).to_file(path)
    return path


@pytest.fixture(scope="module")
def unbroken(source):
    path = source.with_name("unbroken.gpkg")
    layoutopt.design(source, path, mount="best", set=FLAGS[3], jobs=1)
    return rows_of(path)


@pytest.fixture
def start():
    """Starts processes, and ends those that a test leaves."""
    started = []

    def start(*arguments, **options):
        started.append(psutil.Popen([sys.executable, *map(str, arguments)], text=True, **options))
        return started[-1]

    yield start
    for process in started:
        if process.poll() is None:
            process.kill()
        with process:  # closes its pipes, and waits
            pass


def rows_of(path):
    with contextlib.closing(sqlite3.connect(path)) as database:
        assert database.execute("PRAGMA integrity_check").fetchone() == ("ok",)
        return {
            name: database.execute(f"SELECT * FROM {name}").fetchall()
            for name in ("parcels", "tables", "usable", "options", "details")
        }


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def under_way(start, source, output, *more):
    process = start(
        "-c", EAGER, "design", source, "-o", output, *FLAGS, *more, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
    )
    partial = output.with_suffix(".partial.gpkg")

    def has_some():
        assert process.poll() is None, process.stderr.read()
        with (
            contextlib.suppress(sqlite3.Error),
            contextlib.closing(sqlite3.connect(f"file:{partial}?mode=ro", uri=True)) as database,
        ):
            return database.execute("SELECT count(*) FROM parcels").fetchone()[0] > 8

    wait_for(has_some)
    return process, partial


def assert_whole_and_resumable(source, output, unbroken):
    partial = output.with_suffix(".partial.gpkg")
    written = rows_of(partial)
    assert 0 < len(written["parcels"]) < COUNT
    assert not output.exists()
    assert all(rows == unbroken[name][: len(rows)] for name, rows in written.items())
    assert len(written["tables"]) == layoutopt.load(partial).parcels["tables"].sum()
    seen = []
    layoutopt.design(
        source, output, mount="best", set=FLAGS[3], jobs=1, resume=True, progress=lambda done, _: seen.append(done)
    )
    assert (seen[0], seen[-1]) == (len(written["parcels"]), COUNT)
    assert rows_of(output) == unbroken
    assert not partial.exists()


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_after_a_stop_no_worker_is_left_and_resume_finishes_the_job(start, source, unbroken, tmp_path, stop):
    process, _ = under_way(start, source, tmp_path / "out.gpkg", "--jobs", 2)
    workers = process.children(recursive=True)
    process.send_signal(stop)
    _, errors = process.communicate()
    if stop != signal.SIGKILL:
        assert (process.returncode, errors) == (
            130,
            "Stopped. What was written is whole: add --resume to finish the job.\n",
        )

    def has_ended(worker):
        with contextlib.suppress(psutil.NoSuchProcess):
            return worker.status() == psutil.STATUS_ZOMBIE
        return True

    assert len(workers) >= 2
    wait_for(lambda: all(map(has_ended, workers)))
    assert_whole_and_resumable(source, tmp_path / "out.gpkg", unbroken)


def test_a_dead_worker_and_the_number_of_jobs_change_nothing(start, source, unbroken, tmp_path):
    process, _ = under_way(start, source, tmp_path / "out.gpkg", "--jobs", 2)
    next(child for child in process.children() if "popen_loky" in " ".join(child.cmdline())).kill()
    assert "Traceback" not in process.communicate()[1]
    assert process.returncode == 1
    assert rows_of(tmp_path / "out.gpkg") == unbroken


def test_a_full_disk_loses_nothing(start, source, unbroken, tmp_path):
    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (600_000, 600_000))

    arguments = "-c", EAGER, "design", source, "-o", tmp_path / "out.gpkg", "--jobs", 1, *FLAGS
    process = start(*arguments, stderr=subprocess.PIPE, preexec_fn=small_disk)
    errors = process.communicate()[1]
    assert (process.returncode, errors.count("\n"), "--resume" in errors) == (2, 1, True)
    assert_whole_and_resumable(source, tmp_path / "out.gpkg", unbroken)


def test_resume_refuses_other_settings_or_input(tmp_path, monkeypatch):
    def stop(done, total):
        if done == 2:
            raise KeyboardInterrupt

    land, output = (
        on_map(star(1), shapely.affinity.translate(star(2), 900), shapely.affinity.translate(star(3), -900)),
        tmp_path / "out.gpkg",
    )
    with pytest.raises(KeyboardInterrupt):
        layoutopt.design(land, output, progress=stop)
    for other, flags in ((land, {"setback": 6}), (land.translate(1), {}), (land.assign(owner="x"), {})):
        with pytest.raises(layoutopt.SettingsError, match="cannot be resumed"):
            layoutopt.design(other, output, resume=True, **flags)
    assert len(layoutopt.design(land, output, resume=True).parcels) == 3
    with pytest.raises(layoutopt.SettingsError, match="cannot be resumed"):
        layoutopt.design(land, output, resume=True, setback=6)
    monkeypatch.setattr(stream, "design_parcel", None)  # a finished job is not done again
    assert len(layoutopt.design(land, output, resume=True).parcels) == 3


def test_a_fault_in_one_parcel_stops_no_other(monkeypatch):
    def survey(task, *rest, real=plant.survey):
        return 1 / 0 if task.parcel == "b" else real(task, *rest)

    monkeypatch.setattr(plant, "survey", survey)
    parcels = layoutopt.design(on_map(star(1), shapely.affinity.translate(star(2), 900), id=["b", "a"])).parcels
    assert parcels["status"].tolist() == ["failed", "ok"]
    assert "ZeroDivisionError" in parcels["message"][0]


def test_a_parcel_that_kills_its_worker_fails_alone():
    class Frail:
        workers = 2

        def submit(self, tasks, job):
            return None if any(task.parcel == "3" for task in tasks) else plant.design_parcels(tasks, job)

        def collect(self, ticket):
            return ticket

        def close(self):
            pass

    land = on_map(*(shapely.affinity.translate(star(seed), 900 * seed) for seed in range(12)))
    with layoutopt.Session() as session:
        inputs = stream.Inputs(land, layoutopt.Settings(), {}, session)
        rows = [result.parcel for result in stream.results_from(inputs, 0, 2, Frail(), print)]
    assert [row["parcel"] for row in rows] == [str(number) for number in range(1, 13)]
    assert [row["parcel"] for row in rows if row["status"] == "failed"] == ["3"]


def test_a_script_with_no_main_guard_can_use_workers(start, source, tmp_path):
    (script := tmp_path / "screen.py").write_text(
        "import layoutopt\nfrom layoutopt.engine import stream\nstream._TRIAL_S = stream._WORTH_A_POOL_S = 0\n"
        f"print(len(layoutopt.design({str(source)!r}, mount='fixed-1v', jobs=2).parcels))\n"
    )
    assert start(script, stdout=subprocess.PIPE).communicate()[0] == f"{COUNT}\n"


def test_a_dask_cluster_gives_the_same_result_though_a_worker_is_killed(start, source, unbroken, tmp_path):
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    local = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
    start("-m", "dask", "scheduler", "--port", 0, "--scheduler-file", tmp_path / "s.json", *local, **quiet)
    wait_for(lambda: (tmp_path / "s.json").exists() and (tmp_path / "s.json").read_text().endswith("}"))
    address = json.loads((tmp_path / "s.json").read_text())["address"]
    (elsewhere := tmp_path / "elsewhere").mkdir()
    workers = [
        start("-m", "dask", "worker", address, "--nthreads", 1, "--no-nanny", *local, cwd=elsewhere, **quiet)
        for _ in range(2)
    ]

    process, _ = under_way(start, source, tmp_path / "out.gpkg", "--scheduler", address)
    workers[0].kill()
    assert "Traceback" not in process.communicate()[1]
    assert rows_of(tmp_path / "out.gpkg") == unbroken

    # Relative paths lead nowhere from the workers' folder, so the data must travel with the tasks.
    (tmp_path / "year.csv").write_bytes(Path(pvlib.__path__[0], "data", "723170TYA.CSV").read_bytes())
    write_raster(tmp_path / "dem.tif", lambda x, y: 0.05 * y)
    on_map(shapely.Point(0, 0)).to_file(tmp_path / "tree.gpkg")
    with contextlib.chdir(tmp_path):
        flags = {"weather": "year.csv", "dem": "dem.tif", "exclude": "tree.gpkg,buffer=20"}
        here, there = (layoutopt.design(on_map(star(1)), scheduler=each, **flags) for each in (None, address))
    assert there.parcels.equals(here.parcels)


def test_resume_sees_an_exclusions_crs_and_a_mosaics_tile_change(tmp_path):
    land, tree, output = on_map(star(1), crs=25830), on_map(shapely.Point(0, 0), crs=25830), tmp_path / "out.gpkg"
    rasterio.shutil.copy(write_raster(tmp_path / "tile.tif", lambda x, y: 10), tmp_path / "all.vrt", driver="VRT")
    flags = {"mount": "fixed-1v", "dem": tmp_path / "all.vrt", "resume": True}
    layoutopt.design(land, output, exclude=tree, **flags)
    with pytest.raises(layoutopt.SettingsError, match="cannot be resumed"):
        layoutopt.design(land, output, exclude=tree.set_crs(23030, allow_override=True), **flags)
    write_raster(tmp_path / "tile.tif", lambda x, y: 20, compress="deflate")
    with pytest.raises(layoutopt.SettingsError, match="cannot be resumed"):
        layoutopt.design(land, output, exclude=tree, **flags)
