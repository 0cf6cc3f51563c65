import pickle

import numpy as np
import pytest

from layoutopt.errors import InputError, SettingsError
from layoutopt.model.note import message
from layoutopt.settings.weather import WeatherSettings
from layoutopt.weather.source import WeatherSource

MONTHS = (70, 90, 135, 160, 195, 220, 235, 205, 155, 110, 75, 60)


def source(path="builtin", **settings):
    return WeatherSource(WeatherSettings(source=str(path), **settings))


def test_one_cell_of_the_built_in_climate_is_one_year():
    builtin = source()
    weather, notes = builtin.at(40.1, -3.6)
    assert builtin.at(40.11, -3.61)[0] is weather
    assert (notes[0].code, weather.origin) == ("climate-estimate", "builtin")
    assert (builtin.needs_files, builtin.files()) == (False, [])


def test_monthly_sums_in_the_settings():
    monthly = source(monthly_ghi=MONTHS)
    weather, _ = monthly.at(40, -3)
    assert (weather.name, weather.origin, monthly.needs_files) == ("monthly", "monthly", False)
    assert weather.ghi.sum() == pytest.approx(sum(MONTHS) * 1000)
    assert monthly.at(40, -3)[0] is weather


def test_a_file_is_one_year_wherever_it_is_used(tmy3):
    file = source(tmy3)
    weather, notes = file.at(None, None)
    notes.append("a caller's own note")
    assert file.at(None, None) == (weather, [])
    assert file.at(36.5, -80) == (weather, [])
    assert message(file.at(38.1, -79.95)[1]) == "the weather file 723170TYA.CSV is from 222 km away"  # 2° of latitude
    assert (file.needs_files, file.files()) == (True, [tmy3])
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(weather)).sun, weather.sun)
    assert pickle.loads(pickle.dumps(file)).files() == [tmy3]


def test_the_other_hemisphere_gets_the_mirrored_year(tmy3):
    file = source(tmy3)
    north, (south, notes) = file.at(None, None)[0], file.at(-36.1, -79.95)
    assert "mirrored" in notes[-1].text
    assert south.lat == -36.1
    assert south.dni @ south.sun == pytest.approx(north.dni @ north.sun * [1, -1, 1])
    january = south.time_h < 744
    assert south.ghi[january].sum() > 2 * north.ghi[:744].sum()
    assert south.temp_c[january].mean() > 20
    assert file.at(-30, 20)[0] is south
    assert file.at(-2, -79.95)[0] is north


def test_a_folder_serves_the_nearest_file(files):
    files.epw(name="west.epw")
    files.epw(name="more/east.epw", place="36.1,-79,-5")
    files.write("notes.txt", "From the client, 2021")
    files.write(".hidden", "")
    (files.folder / "map.png").write_bytes(np.random.default_rng(0).bytes(50_000))
    folder = source(files.folder)
    weather, notes = folder.at(36, -79.2)
    assert (weather.name, folder.at(36, -79.7)[0].name) == ("east.epw", "west.epw")
    assert message(notes) == "skipped in the weather folder, as not weather with a stated place: map.png, notes.txt"
    assert len(folder.files()) == 4
    with pytest.raises(SettingsError, match="--lat and --lon"):
        folder.at(None, None)


@pytest.mark.parametrize("form", ["pvgis_json", "pvgis_csv", "sam", "pvsyst"])
def test_a_folder_is_indexed_by_headers_alone(files, form):
    path = getattr(files, form)()
    path.write_text(path.read_text()[:60_000])
    folder = source(files.folder)
    with pytest.raises(InputError, match=path.name):
        folder.at(36, -80)


def test_a_source_with_no_place_asks_for_one(files):
    for placeless in (source(), source(monthly_ghi=MONTHS), source(files.logger())):
        with pytest.raises(SettingsError, match="Give --lat and --lon"):
            placeless.at(None, None)
    weather, _ = placeless.at(36.2, -80)
    assert (weather.lat, weather.lon) == (36.2, -80)


def test_wrong_settings_are_refused_at_once(tmp_path, tmy3):
    with pytest.raises(InputError, match="No such weather file"):
        source(tmp_path / "absent.epw")
    with pytest.raises(InputError, match="No weather in the folder"):
        source(tmp_path)
    with pytest.raises(SettingsError, match="Two sources"):
        source(tmy3, monthly_ghi=MONTHS)
    with pytest.raises(SettingsError, match=r"weather\.timezone"):
        source(tmy3, timezone="Mars")
    with pytest.raises(SettingsError, match="No such place"):
        source().at(120, 40)
