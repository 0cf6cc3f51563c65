"""A session keeps what is slow to load, tells of progress, and can cancel."""

import os

import pyproj.network
import pytest
import shapely

import layoutopt
from layoutopt.designs import design as designs
from layoutopt.engine import session as sessions
from layoutopt.errors import TemporaryError
from tests.lands import on_map, write_raster

LAND = on_map(shapely.box(-60, -60, 60, 60))


def test_progress_moves_within_one_parcel_and_a_callers_function_gets_whole_parcels():
    shares, counts = [], []
    layoutopt.design(LAND, session=layoutopt.Session(shares.append), progress=lambda *told: counts.append(told))
    assert shares == sorted(shares)
    assert (shares[0], shares[-1], counts) == (0, 1, [(0, 1), (1, 1)])
    assert len({round(share, 1) for share in shares}) > 4


@pytest.mark.parametrize("at", [0, 0.3, 1])
def test_cancelling_replaces_nothing_and_leaves_nothing(tmp_path, at):
    layoutopt.design(LAND, path := tmp_path / "plant.gpkg", mount="fixed-1v")
    before, shares = path.read_bytes(), [0]
    session = layoutopt.Session(shares.append, lambda: shares[-1] >= min(at, 0.8))
    with pytest.raises(layoutopt.Cancelled):
        layoutopt.design(LAND, path, session=session)
    with pytest.raises(layoutopt.Cancelled):
        layoutopt.update(path, session=session)
    assert (path.read_bytes(), list(tmp_path.iterdir())) == (before, [path])


def test_an_exception_from_the_progress_function_is_no_fault_of_the_parcel():
    with pytest.raises(ZeroDivisionError):
        layoutopt.design(LAND, session=layoutopt.Session(lambda share: 1 / (share < 0.1)))


def test_a_file_is_read_once_and_again_when_it_changes(tmp_path, monkeypatch):
    opened = []
    for kind in (sessions.Elevations, sessions.Features):
        monkeypatch.setattr(kind, "__init__", lambda *given, real=kind.__init__: (opened.append(real), real(*given))[1])
    dem, pond = write_raster(tmp_path / "dem.tif", lambda x, y: 100.0), tmp_path / "pond.gpkg"
    on_map(shapely.box(0, 0, 30, 30)).to_file(pond)
    with layoutopt.Session() as session:
        first, _ = (
            layoutopt.design(LAND, mount="fixed-2v", dem=dem, exclude=[pond], pitch=each, session=session)
            for each in (8, 9)
        )
        assert len(opened) == 2
        write_raster(tmp_path / "new.tif", lambda x, y: 200.0).replace(dem)
        on_map(shapely.box(0, 0, 50, 50)).to_file(pond)
        os.utime(pond, (1, 1))
        again = layoutopt.design(LAND, mount="fixed-2v", dem=dem, exclude=[pond], pitch=8, session=session)
    assert (first.piles["ground_m"].max(), again.piles["ground_m"].min()) == (100, 200)
    assert again.parcels["usable_ha"][0] == pytest.approx(first.parcels["usable_ha"][0] - 0.16, abs=1e-3)


def test_resuming_tries_again_the_parcels_that_a_service_failed(tmp_path, monkeypatch):
    def survey(task, *rest, real=designs.survey):
        if task.parcel == "b":
            raise TemporaryError("No answer.")
        return real(task, *rest)

    land, path = (
        on_map(*(shapely.box(x, 0, x + 80, 80) for x in (0, 100, 200)), id=list("abc")),
        tmp_path / "plant.gpkg",
    )
    with monkeypatch.context() as patch:
        patch.setattr(designs, "survey", survey)
        assert layoutopt.design(land, path, mount="fixed-1v").parcels["status"].tolist() == ["ok", "failed", "ok"]
    resumed, whole = (
        layoutopt.design(land, path, mount="fixed-1v", resume=True),
        layoutopt.design(land, tmp_path / "b.gpkg", mount="fixed-1v"),
    )
    assert all(getattr(resumed, name).equals(getattr(whole, name)) for name in ("parcels", "tables", "notes", "costs"))


def test_projs_network_is_off_during_a_call_only():
    during = []
    pyproj.network.set_network_enabled(True)
    try:
        session = layoutopt.Session(lambda _: during.append(pyproj.network.is_network_enabled()))
        layoutopt.design(LAND, mount="fixed-1v", session=session)
        assert (set(during), pyproj.network.is_network_enabled()) == ({False}, True)
    finally:
        pyproj.network.set_network_enabled(False)


@pytest.mark.parametrize("flag", [{"dem": "hill.tif"}, {"crs": 25830}])
def test_simulate_refuses_what_belongs_to_a_parcel(flag):
    with pytest.raises(layoutopt.SettingsError, match="has no parcel"):
        layoutopt.simulate(lat=40, lon=0, **flag)
