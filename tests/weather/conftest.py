"""One real year, read by pvlib and not by the code under test, and written again in each format."""

import json
from pathlib import Path

import pandas as pd
import pvlib
import pytest

from layoutopt.model.note import message
from layoutopt.settings.weather import WeatherSettings
from layoutopt.weather.source import WeatherSource

LAT, LON = 36.1, -79.95


class Files:
    """Writers of Greensboro's year. A frame's index is the start of each hour, in standard time (UTC-5)."""

    def __init__(self, folder, year):
        self.folder, self.year = folder, year

    def write(self, name, text, encoding="utf-8"):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding=encoding)
        return path

    def logger(self, frame=None, title="", **options):
        frame = self.year if frame is None else frame
        return self.write("logger.csv", title + frame.to_csv(index_label=frame.index.name or "time", **options))

    def epw(self, frame=None, name="site.epw", place=f"{LAT},{LON},-5", comment="", minutes=60):
        frame = self.year if frame is None else frame
        head = f"LOCATION,Town,-,USA,TMY3,1,{place},273\nDESIGN CONDITIONS,0\nCOMMENTS 2,{comment}\n"
        rows = (
            f"{t.year},{t.month},{t.day},{t.hour + 1},{t.minute + minutes},?,{air},0,50,990,0,0,0,{ghi},{dni},{dhi},0"
            for t, ghi, dni, dhi, air in frame.itertuples()
        )
        return self.write(name, head + "DATA PERIODS,1,1,Data,Sunday, 1/ 1,12/31\n" + "\n".join(rows))

    def utc(self):
        """The year as PVGIS has it: from midnight UTC, with the light half an hour after each time."""
        index = self.year.index
        return pd.concat([self.year[-5:], self.year[:-5]]).set_axis(index)

    def pvgis_csv(self):
        head = f"Latitude (decimal degrees): {LAT}\nLongitude (decimal degrees): {LON}\n"
        head += "Irradiance Time Offset (h): 0.5\nmonth,year\n1,2021\n2,2021\n"
        frame = self.utc().set_axis(["G(h)", "Gb(n)", "Gd(h)", "T2m"], axis=1)
        body = frame.to_csv(index_label="time(UTC)", date_format="%Y%m%d:%H%M")
        return self.write("tmy.csv", head + body + "\nT2m: 2-m air temperature\n\nPVGIS (c) European Union, 2001-2025")

    def pvgis_json(self):
        frame = self.utc().set_axis(["G(h)", "Gb(n)", "Gd(h)", "T2m"], axis=1)
        frame["time(UTC)"] = frame.index.strftime("%Y%m%d:%H%M")
        location = {"latitude": LAT, "longitude": LON, "irradiance_time_offset": 0.5}
        reply = {"inputs": {"location": location}, "outputs": {"tmy_hourly": frame.to_dict("records")}}
        return self.write("tmy.json", json.dumps(reply))

    def pvgis_epw(self):
        return self.epw(self.utc(), "tmy.epw", comment="Irradiance Time Offset (h):-0.5")

    def _parts(self, frame, names, first_hour=0, minute=None, **options):
        t = frame.index
        parts = {"Year": t.year, "Month": t.month, "Day": t.day, "Hour": t.hour + first_hour}
        parts |= {} if minute is None else {"Minute": minute}
        return pd.DataFrame(parts, t).join(frame.set_axis(names, axis=1)).to_csv(index=False, **options)

    def sam(self):
        head = f"Source,lat,lon,tz,elev\nTMY3,{LAT},{LON},-5,273\n"
        return self.write("sam.csv", head + self._parts(self.year, ["GH", "Beam", "Diffuse", "Tdry"]))

    def nsrdb_utc(self):
        head = f"Source,Latitude,Longitude,Time Zone,Local Time Zone,GHI Units\nNSRDB,{LAT},{LON},0,-5,w/m2\n"
        frame = self.utc().assign(clear=1000)
        names = ["GHI", "DNI", "DHI", "Temperature", "Clearsky GHI"]
        return self.write("nsrdb.csv", head + self._parts(frame, names, minute=30))

    def pvsyst(self, first_hour=0, minute=0, tags=""):
        head = f"#TMY hourly data\n#Site;Town\n#Latitude;{LAT}\n#Longitude;{LON}\n#Time Zone;-5\n{tags}"
        names, _, rows = self._parts(self.year, ["GHI", "DNI", "DHI", "Tamb"], first_hour, minute, sep=";").partition(
            "\n"
        )
        return self.write("pvsyst.csv", f"{head}{names}\n;;;;;W/m2;W/m2;W/m2;deg.C\n{rows}")

    def pvsyst_results(self):
        head = "PVSYST 7.3.4\n;File;File date;Description\nProject;A.PRJ;28/12/23 15h52;A\n\n"
        head += "Simulation:;Hourly values;from 01/01/90;to 31/12/90\n\n"
        head += "date;GlobHor;DiffHor;T_Amb;GlobInc\n ;W/m²;W/m²;°C;W/m²\n\n"
        frame = self.year[["ghi", "dhi", "temp_air", "dni"]]
        body = frame.to_csv(header=False, sep=";", decimal=",", date_format="%d/%m/90 %H:%M")
        return self.write("results.csv", head + body, "cp1252")


@pytest.fixture(scope="session")
def tmy3():
    return Path(pvlib.__file__).parent / "data" / "723170TYA.CSV"


@pytest.fixture(scope="session")
def greensboro(tmy3):
    frame = pvlib.iotools.read_tmy3(tmy3)[0][["ghi", "dni", "dhi", "temp_air"]].astype(float)
    return frame.set_axis(pd.date_range("2021-01-01", periods=8760, freq="h"))


@pytest.fixture
def year(greensboro):
    return greensboro.copy()


@pytest.fixture
def files(tmp_path, greensboro):
    return Files(tmp_path, greensboro)


@pytest.fixture(scope="session")
def read():
    """The weather of a file at Greensboro, and its notes as one text."""

    def read(path, lat=LAT, lon=LON, **settings):
        weather, notes = WeatherSource(WeatherSettings(source=str(path), **settings)).at(lat, lon)
        assert not any(";" in note.text for note in notes)
        return weather, message(notes)

    return read
