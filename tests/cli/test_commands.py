import json
import subprocess
import sys

import geopandas as gpd
import pandas as pd
import pytest
import shapely

import layoutopt
from layoutopt import cli
from tests.lands import on_map, star


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """The command line in this process, in an empty folder: status, standard output, standard error."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(cli.signal, "signal", lambda *_: None)
    log = cli.logging.getLogger("layoutopt")
    monkeypatch.setattr(log, "handlers", [])
    monkeypatch.setattr(log, "propagate", True)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["layoutopt", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            cli.main()
        return stop.value.code, *capsys.readouterr()

    return run


def strict_json(text):
    return [json.loads(line, parse_constant=pytest.fail) for line in text.splitlines()]


def test_help_answers_without_the_heavy_libraries():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "layoutopt", "design", "--help"], capture_output=True, text=True
    )
    assert (done.returncode, "--setback" in done.stdout) == (0, True)
    assert not {"geopandas", "pvlib", "numpy"} & {line.split("|")[-1].strip() for line in done.stderr.splitlines()}


def test_the_main_job_needs_only_a_parcel(run, samples, tmp_path):
    status, out, err = run("design", samples / "granjera.gpkg", "--to", "shp", "--to", "png")
    layout = layoutopt.load(tmp_path / "granjera_layout.gpkg")
    options, parcel = layout.options.set_index("mount"), layout.parcels.iloc[0]
    assert (status, options.index.tolist()) == (0, ["tracker-1v", "tracker-2v", "fixed-2v"])
    assert (parcel["mount"], parcel["area_ha"]) == (options["lcoe_mwh"].idxmin(), pytest.approx(35.4414, abs=1e-4))
    assert f"{options['lcoe_mwh'].max() / parcel['lcoe_mwh'] - 1:+.1%}" in out
    assert "assumptions" in out
    assert "estimate" in err
    assert (tmp_path / "granjera_layout_tables.shp").exists()
    assert (tmp_path / "granjera_layout.png").exists()


def test_a_batch_with_a_failure_is_written_ranked_and_exits_1(run, tmp_path):
    shapes = star(1), None, shapely.box(900, 0, 920, 20), shapely.affinity.translate(star(2, 300), 2000)
    on_map(*shapes, crs=4326, name=["z", "[red]\x1b", "tiny", "big"]).to_file(tmp_path / "in.geojson")
    status, out, err = run("design", "in.geojson")
    assert status == 1
    assert "2 ok, 1 empty, 1 failed" in out
    assert out.index("  big ") < out.index("  z ") < out.index("No table fits")
    assert "\x1b" not in out + err
    status, out, err = run("design", "in.geojson", "--json", "--progress")
    rows = strict_json(out)
    assert [row["status"] for row in rows] == ["ok", "failed", "empty", "ok"]
    assert list(rows[0]) == list(layoutopt.load("in_layout.gpkg").parcels.columns.drop("geometry"))
    assert "Progress: 100% (4 of 4)" in err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("design nowhere.gpkg", "nowhere.gpkg"),
        ("design IN --mount traker-1v", "Did you mean tracker-1v"),
        ("design IN --pitch 1", "overlap"),
        ("design IN --pitch wide", "--pitch"),
        ("design IN --pitch 6 --gcr 0.4", "only one"),
        ("design IN --setback -2", "--setback"),
        ("design IN --offsets 2by10", "--offsets"),
        ("design IN --out-crs EPSG:999999", "--out-crs"),
        ("design IN --set layout.setbak_m=3", "Did you mean setback_m"),
        ("design IN --config none.toml", "none.toml"),
        ("design IN --to docx", "docx"),
        ("design IN --to sld", "--electrical string"),
        ("design IN --to shp --summary-only", "summary"),
        ("design IN --weather none.epw", "none.epw"),
        ("design IN --exclude none.shp", "none.shp"),
        ("design IN --exclude IN,bufer=3", "Did you mean buffer"),
        ("design IN --exclude IN,20", "buffer=20"),
        ("design IN --set mounts.fixed-2V.modules_up=3", "Did you mean fixed-2v"),
        ("design IN --set roads.lines=IN --roads 100", "only one"),
        ("design IN --dem none.tif", "none.tif"),
        ("design IN --layer none", "none"),
        ("design IN --id-field none", "none"),
        ("design IN --jobs 0", "--jobs"),
        ("design IN -o out.shp", ".gpkg"),
        ("export IN --to shp", "not a layout file"),
        ("export IN", "--to"),
        ("spacing", "--lat"),
        ("spacing --lat 95", "--lat"),
        ("spacing --lat 40 --day 13-45", "--day"),
        ("spacing --lat 40 --pitch best", "needs a parcel"),
        ("energy", "--lat"),
    ],
)
def test_a_wrong_call_gets_one_message_and_writes_nothing(run, samples, tmp_path, arguments, words):
    status, out, err = run(*(part.replace("IN", str(samples / "granjera.gpkg")) for part in arguments.split()))
    assert (status, out, err.count("\n"), list(tmp_path.iterdir())) == (2, "", 1, [])
    assert words in err


def test_a_parcel_that_is_alone_and_fails_is_a_wrong_input(run, tmp_path):
    on_map(star(1), lat=30, lon=-40, crs=32624).to_file(tmp_path / "sea.gpkg")
    status, _, err = run("design", "sea.gpkg")
    assert (status, "--weather" in err, len(list(tmp_path.iterdir()))) == (2, True, 1)


def test_spacing(run):
    (found,) = strict_json(run("spacing", "--lat", 41.23, "--mount", "tracker-2v", "--json")[1])
    assert [found[key] for key in ("pitch_m", "gcr", "backtrack_deg")] == pytest.approx(
        [7.194, 0.590, 53.839], abs=1e-3
    )
    assert found["case"] == "A1"
    assert "06:49–07:20   held at the limit" in run("spacing", "--lat", 41.23, "--day", "06-21")[1]
    assert (
        "3.138"
        in run(
            "spacing", "--lat", 41.23, "--mount", "fixed-1v", "--tilt", 30, "--slope", 10, "--set", "fixed.walkway_m=0"
        )[1]
    )


def test_energy(run, tmp_path):
    site = "--lat", -23.4, "--lon", -69.5
    (found,) = strict_json(run("energy", *site, "--json", "--hourly", "hours.csv")[1])
    assert found["ghi"] < found["poa_effective"] < found["poa_shaded"] < found["poa_nominal"]
    hours = pd.read_csv(tmp_path / "hours.csv")
    assert (len(hours), hours["kwh_kwp"].sum()) == (8760, pytest.approx(found["kwh_kwp"]))
    assert {"backtracking", "tracking", "night"} <= set(hours["mode"])
    assert f"{found['kwh_kwp']:.1f}\n\nPerformance ratio {found['pr']:.1%}" in run("energy", *site)[1]


def test_init_is_for_utility_and_a_bare_design_points_to_it(run, tmp_path):
    (tmp_path / "plant.toml").write_text(run("init")[1], "utf-8")
    (tmp_path / "old.toml").write_text(run("init", "--preset", "reference")[1], "utf-8")
    assert 'preset = "utility"' not in run("init", "--config", "old.toml")[1]
    site = ("energy", "--lat", 30, "--lon", 0, "--json", "--config")
    assert [strict_json(run(*site, name)[1])[0]["module_w"] for name in ("plant.toml", "old.toml")] == [620, 430]
    gpd.GeoSeries([shapely.box(0, 40, 0.001, 40.001)], crs=4326).to_file("plot.gpkg")
    call = ("design", "plot.gpkg", "--mount", "tracker-1v")
    said = ["".join(run(*call, *more)[1:]) for more in ((), ("--json",), ("--preset", "reference"))]
    assert [each.count("--preset utility") for each in said] == [1, 0, 0]
    assert "Rotation, °" in said[0] and "Tilt" not in said[0]


def test_the_output_of_init_is_a_settings_file(run, tmp_path):
    (tmp_path / "plant.toml").write_text(run("init", "--set", "tracker.walkway_m=6")[1], "utf-8")
    assert strict_json(run("spacing", "--lat", 30, "--config", "plant.toml", "--json")[1])[0][
        "walkway_m"
    ] == pytest.approx(6)


@pytest.mark.parametrize("mount", ["tracker-1v", "fixed-2v", "dome-1v"])
def test_the_independent_checker_finds_no_fault_on_real_parcels(run, shared, tmp_path, mount):
    gpd.read_file(shared / "data/parcels/real_parcels.gpkg").iloc[::30].to_file("some.gpkg")
    assert run("design", "some.gpkg", "--mount", mount, "--jobs", 1)[0] == 0
    checked = subprocess.run(
        [sys.executable, shared / "check_layout.py", "some_layout.gpkg", "--setback", "5"],
        capture_output=True,
        text=True,
    )
    assert checked.stdout == "0 faults\n"


def test_no_real_parcel_fails(run, shared):
    status, out, _ = run(
        "design", shared / "data/parcels/real_parcels.gpkg", "--mount", "fixed-1v", "--summary-only", "--json"
    )
    assert (status, len(strict_json(out))) == (0, 600)
