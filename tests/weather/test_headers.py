"""Seeded properties of the weather's headers."""

import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from layoutopt.errors import InputError
from layoutopt.weather.formats import parse_record
from tests.weather.conftest import Files

FORMS = (
    "epw sam nsrdb_utc pvsyst pvsyst_results pvgis_csv pvgis_json tmy2 meteonorm pv_sol solargis solargis_typical "
    "solaranywhere power cams pvgis_series pvgis_series_json logger"
)
TITLES = (
    "Latitude: {lat}\nLongitude: {lon}\nTime zone: UTC{zone:+g}",
    "Location: Latitude  {lat}   Longitude {lon}\nTimes are in UTC{zone:+g}",
    "#Lat;{lat}\n#Lon;{lon}\n#TZ;{zone}",
    "Lat = {north}° {ns}, Long = {east}° {ew}\nTime reference GMT{zone:+g}",
    "Lat, Lon: {lat}, {lon}\nUTC offset: {zone}",
    "Longitude/Latitude: {east} {ew} / {north} {ns}\nTime zone: {zone}",
    "Lat (deg N):,{lat}\nLong (deg W):,{west}\nTime zone:,{zone}",
    "Latitude,Longitude,Time Zone\n{lat},{lon},{zone}",
)
SCRAPS = st.sampled_from([*'\n,;\t "#:(-.', "", "9e99", "nan", "Latitude", "GHI", "UTC+", "Jan", "0", "99999999999"])


@pytest.fixture(scope="module")
def heads(tmp_path_factory, greensboro):
    files = Files(tmp_path_factory.mktemp("heads"), greensboro[:30])
    return [getattr(files, form)().read_text("utf-8", errors="replace") for form in FORMS.split()]


@settings(max_examples=150)
@given(st.integers(-89_999, 89_999), st.integers(-179_999, 179_999), st.integers(-24, 28), st.sampled_from(TITLES))
def test_a_stated_place_and_clock_are_those_read(lat, lon, half_hours, title):
    lat, lon, zone = lat / 1000, lon / 1000, half_hours / 2
    sides = {"north": abs(lat), "east": abs(lon), "west": -lon, "ns": "NS"[lat < 0], "ew": "EW"[lon < 0]}
    rows = "".join(f"\n2021-01-01 {hour:02}:00,0" for hour in range(24))
    record = parse_record(title.format(lat=lat, lon=lon, zone=zone, **sides) + "\ntime,GHI" + rows, "a.csv")
    assert (*record.site[:2], record.clock_h) == pytest.approx((lat, lon, zone))


@settings(max_examples=200)
@given(
    st.data(), st.lists(st.tuples(st.integers(0, 700), st.integers(0, 12), SCRAPS | st.text(max_size=3)), max_size=4)
)
def test_a_damaged_header_gives_a_record_or_our_error(heads, data, edits):
    text = heads[data.draw(st.integers(0, len(heads) - 1))]
    for at, length, scrap in edits:
        text = text[:at] + scrap + text[at + length :]
    with contextlib.suppress(InputError):
        site = parse_record(text, "a.csv").site
        assert site is None or (abs(site.lat) <= 90 and abs(site.lon) <= 180)
