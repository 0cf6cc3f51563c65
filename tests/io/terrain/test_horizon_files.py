"""One horizon, as each program writes it: 9° high in the east, 5° in the south, 2° in the west and 1° in the north."""

import json

import pytest

from layoutopt.errors import InputError
from layoutopt.io.terrain import read_horizon

FROM_SOUTH = [(-180, 1), (-90, 9), (0, 5), (90, 2), (180, 1)]
FROM_NORTH = [(180, 5), (270, 2), (0, 1), (90, 9)]


def rows(pattern, pairs):
    return "".join(pattern.format(*pair) + "\n" for pair in pairs)


PVSYST = "PVObject_=pvHorizon\n  NPtsEff=5\n" + rows("  Point_1={:.1f},{:.1f}", FROM_SOUTH) + "End of PVObject\n"
FILES = {
    "plain.csv": "azimuth,elevation\n" + rows("{},{}", FROM_NORTH),
    "bare.txt": rows("{} {}", FROM_NORTH),
    "degrees.txt": rows("{}°;{}°", FROM_NORTH),
    "turned.csv": "Höhe (°);Azimut (°)\n" + rows("{1},0;{0},0", FROM_NORTH),
    "upload.txt": "1\n9\n5\n2\n",
    "stated.csv": "# 0 = south\n" + rows("{},{}", FROM_SOUTH),
    "pvgis.csv": "Latitude (deg.): 41.000\nLongitude (deg.): -1.000\n\nA\t\tH_hor\t\tA_sun(w)\t\tH_sun(w)\n"
    + rows("{:.1f}\t\t{:.1f}\t\t-20.0\t\t30.0", FROM_SOUTH)
    + "\nA: Azimuth (0 = S, 90 = W, -90 = E) (degree)\nH_hor: Horizon height (degree)\n\nPVGIS (c) 2001-2024\n",
    "pvgis.json": json.dumps({"outputs": {"horizon_profile": [{"A": a, "H_hor": h} for a, h in FROM_SOUTH]}}),
    "pvsyst.HOR": PVSYST,
    "pvsyst.csv": "PVsyst horizon\nAzimuth;Height\n" + rows("{};{}", FROM_SOUTH),
    "pvsol.hor": rows("{} {}", FROM_SOUTH),
}


@pytest.mark.parametrize("name", FILES)
def test_every_form_gives_the_same_horizon(tmp_path, name):
    (tmp_path / name).write_text(FILES[name], "utf-8")
    assert [each.tolist() for each in read_horizon(tmp_path / name)] == [[0, 90, 180, 270], [1, 9, 5, 2]]


def test_pvsyst_counts_from_north_in_the_southern_hemisphere_with_east_negative(tmp_path):
    (tmp_path / "a.hor").write_text(PVSYST)
    assert read_horizon(tmp_path / "a.hor", lat=-30)[1].tolist() == [5, 9, 1, 2]


@pytest.mark.parametrize(
    ("text", "says"),
    [
        (rows("{},{}", FROM_SOUTH), "does not say where 0 is"),
        ("az,el\n0,1\n90,120\n180,3\n270,1\n", "line 3: 120 is not an elevation"),
        ("az,el\n0,0.1\n1.57,0.1\n3.14,0.2\n4.71,0.1\n", "in degrees"),
        ("az,el\n0,1\n180,3\n", "too few"),
        ("#DIV/0!,1\n" + rows("{},{}", FROM_NORTH), "neither a header"),
        ("{}", "not a horizon profile"),
        ("", "no rows of numbers"),
    ],
)
def test_what_is_doubtful_is_refused(tmp_path, text, says):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(InputError, match=says):
        read_horizon(tmp_path / "a.csv")
