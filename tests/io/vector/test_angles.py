"""Corners in degrees, minutes and seconds, and whatever else a list may hold."""

import contextlib

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from layoutopt.errors import InputError, LayoutError
from tests.io.vector.support import CORNERS, FIELD, UTM, codes, read, write

FORMS = [
    "{H} {d} {m:02} {s:06.3f}",
    "{H}{d} {m} {s:.3f}",
    "{d} {m:02} {s:06.3f} {H}",
    "{d}-{m:02}-{s:06.3f}{H}",
    "{H}{d}-{m:02}-{s:06.3f}",
    "{d}:{m:02}:{s:06.3f}{h}",
    "{d}.{m:02}.{s:06.3f}{H}",
    "{d}°{m:02}'{s:06.3f}\"{H}",
    "{d}° {m}′ {s:.3f}″ {word}",
    "{d}º{m}´{s:.3f}´´{H}",
    "{d}˚{m}'{s:.3f}{H}",
    "{H} {d}° {m} {s:.3f}",
    "{d}d{m}m{s:.3f}s{H}",
    "{d}d{m}'{s:.3f}\"{H}",
    "{d} deg {m}' {s:.3f}\" {H}",
    "{d}°{minutes:.5f}'{H}",
    "{H}{d}° {minutes:08.5f}",
    "{H}{d} {minutes:08.5f}",
    "{d} {minutes:.5f} {H}",
    "{padded}{m:02}{s:06.3f}{H}",
    "{padded}{minutes:08.5f}{H}",
    "{H}{degrees:.7f}",
    "{degrees:.7f} {H}",
    "{sign}{d} {m:02} {s:06.3f}",
    "{sign}{d}:{m:02}:{s:06.3f}",
    "{sign}{d}°{m:02}'{s:06.3f}\"",
]
SPAIN = [(39.5513, -3.4505), (39.5534, -3.4511), (39.5529, -3.4545), (39.5507, -3.4539)]


def spelt(form, value, letters):
    d, rest = divmod(round(abs(value) * 3_600_000), 3_600_000)
    letter = letters[value < 0]
    word = {"N": "North", "S": "Sur", "E": "Est", "W": "West"}[letter]
    parts = {"d": d, "m": rest // 60_000, "s": rest % 60_000 / 1000, "minutes": rest / 60_000, "degrees": abs(value)}
    padded = str(d).zfill(2 if letters == "NS" else 3)
    return form.format(H=letter, h=letter.lower(), word=word, sign="-" * (value < 0), padded=padded, **parts)


def listing(form, corners=SPAIN, header="Point,Latitude,Longitude", delimiter=",", label="P{}"):
    rows = [
        [*filter(None, [label.format(i)]), spelt(form, lat, "NS"), spelt(form, lon, "EW")]
        for i, (lat, lon) in enumerate(corners, 1)
    ]
    return "\n".join([header.replace(",", delimiter), *map(delimiter.join, rows)])


def assert_corners(path, corners=SPAIN, **options):
    (outline,) = read(path, **options).outlines
    assert shapely.get_coordinates(outline)[:-1, ::-1] == pytest.approx(np.array(corners), abs=3e-7)


@pytest.mark.parametrize("form", FORMS)
def test_every_form(tmp_path, form):
    path = tmp_path / "a.csv"
    assert_corners(write(path, listing(form)))
    if "sign" not in form:
        assert_corners(write(path, listing(form, header="", delimiter=" ", label="{}")))
    if "}.{" not in form:
        assert_corners(write(path, listing(form, delimiter=";").replace(".", ",")))


@given(
    st.sampled_from(FORMS),
    st.sampled_from([(-33.9, 18.9), (51.9995, -0.0005), (-0.0005, 32.9995), (35.1, -110.2), (-25.4, -57.3)]),
    st.tuples(st.floats(0, 0.0004), st.floats(0, 0.0004)),
    st.sampled_from(",;\t|"),
    st.sampled_from(["P{}", "{}", "N{}"]),
)
def test_angles_come_back_as_they_were_written(tmp_path_factory, form, place, shift, delimiter, label):
    corners = np.add(np.add(place, shift), [(0, 0), (0.002, 0), (0.002, 0.003), (0, 0.003)]).tolist()
    text = listing(form, corners, delimiter=delimiter, label=label)
    assert_corners(write(tmp_path_factory.getbasetemp() / "angles.csv", text), corners)


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("Pt,Lat Deg,Lat Min,Lat Sec,Lon Deg,Lon Min,Lon Sec", "{sign}{d},{m},{s}"),
        ("Pt,lat_d,lat_m,lat_s,NS,lon_d,lon_m,lon_s,EW", "{d},{m},{s},{H}"),
        ("Pt,Latitude,,,Longitude (W),,\n,D,M,S,D,M,S", "{d},{m},{s}"),
        ("Pt,Latitude,,,Longitude,,", "{sign}{d}°,{m}',{s}''"),
        ("Pt,Lat,Min,Lon,Min", "{sign}{d},{minutes:.6f}"),
        ("Pt,Latitude (D M S),Longitude (D M S)", "{sign}{d} {m} {s}"),
        ("Pt,Latitude DMS,Longitude DMS", "{sign}{d}-{m}-{s}"),
        ("Pt,Lat (DD.MMSS),Lon (DD.MMSS)", "{sign}{d}.{m:02}{s:06.3f}"),
        ("", "{H},{d},{m},{s}"),
    ],
)
def test_a_column_for_each_part(tmp_path, header, form):
    text = listing(form, header=header, label="{}")
    if "MMSS" in header:
        text = text.replace(".", "!", 2).replace("39.", "39!").replace("-3.", "-3!").replace(".", "").replace("!", ".")
    assert_corners(write(tmp_path / "a.csv", text))


@pytest.mark.parametrize("form", ["{sign}{d},{m},{s:e}", "{sign}{d},{m},{s}"])
def test_named_parts_in_any_order(tmp_path, form):
    rows = [line.split(",") for line in listing(form, header="").split()]
    text = "\n".join(",".join(row[i] for i in (6, 3, 1, 4, 2, 5)) for row in rows)
    assert_corners(write(tmp_path / "a.csv", "LonS,LatS,LatD,LonD,LatM,LonM\n" + text))


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Pt,Position", "P,{d}°{m}'{s}\"N {D}°{M}'{S}\"W"),
        ("", "Corner 1: {d}°{m}'{s}\"N, {D}°{M}'{S}\"W"),
        ("Lat,Mark,Lon", "N {d} {m} {s},pin,W {D} {M} {S}"),
        ("Lat,Lon", "{d}N{m}'{s}\",{D}W{M}'{S}\""),
        ("Lat,Lon", "{d}Â°{m}'{s}N,{D}?{M}'{S}W"),
        ("Lat,Lon,N/S,E/W", "{d} {m} {s},{D} {M} {S},N,W"),
        ("Lat D,Lat M,Lat S,Lon D,Lon M,Lon S,Lat Hem,Lon Hem", "{d},{m},{s},{D},{M},{S},N,W"),
    ],
)
def test_other_arrangements(tmp_path, header, row):
    parts = [f"{spelt('{d} {m} {s}', lat, 'NS')} {spelt('{d} {m} {s}', lon, 'EW')}".split() for lat, lon in SPAIN]
    rows = [row.format(**dict(zip("dmsDMS", each, strict=True))) for each in parts]
    assert_corners(write(tmp_path / "a.csv", "\n".join([header, *rows])))


def test_o_is_west_or_east_by_the_language(tmp_path):
    path = write(tmp_path / "a.csv", listing(FORMS[2], header="Punto,Latitud,Longitud").replace("W", "O"))
    assert_corners(path)
    assert codes(read(path)) == ["letter-o"]
    saxony = [(lat + 12, lon + 16) for lat, lon in SPAIN]
    assert_corners(write(path, listing(FORMS[7], saxony, "Punkt,Breite,Länge").replace("E", "O")), saxony)


@pytest.mark.parametrize("form", [FORMS[0], FORMS[3], FORMS[7], FORMS[23]])
@pytest.mark.parametrize("line", [2, 3, 5])
@pytest.mark.parametrize("slip", ["73", "3x"])
def test_a_slip_is_named_by_its_line(tmp_path, form, line, slip):
    lines = listing(form).split("\n")
    lines[line - 1] = lines[line - 1].replace("33", slip, 1)
    with pytest.raises(InputError, match=f"line {line}"):
        read(write(tmp_path / "a.csv", "\n".join(lines)))


@pytest.mark.parametrize("extra", ["12-3-4,12-3-5", "24-05-01,10:30:15", "1,2,3,1,2,4"])
def test_dates_and_codes_are_no_angles(tmp_path, extra):
    names = ",".join("abcdfg"[: extra.count(",") + 1])
    text = f"x,y,{names}\n" + "\n".join(f"{x},{y},{extra}" for x, y in CORNERS)
    assert read(write(tmp_path / "a.csv", text), crs=UTM).outlines[0].equals(FIELD)


@given(
    st.sampled_from(FORMS),
    st.lists(st.tuples(st.integers(0, 200), st.integers(0, 9), st.text("0169.,;-:°'\" \n\tNSEWe#", max_size=4))),
)
def test_a_damaged_list_gives_only_our_own_errors(tmp_path_factory, form, edits):
    text = listing(form)
    for start, length, put in edits:
        text = text[:start] + put + text[start + length :]
    with contextlib.suppress(LayoutError):
        read(write(tmp_path_factory.getbasetemp() / "damaged.csv", text))
