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
HOUR = pd.Timedelta("1h")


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

    def tmy2(self):
        rows = (
            f" 88{t:%m%d}{t.hour + 1:02}00000000{ghi:04.0f}A0{dni:04.0f}A0{dhi:04.0f}A0"
            + f"{'0000A0' * 4}{'00A0' * 2}{air * 10:04.0f}A0{'0000A0'}{'050A0'}1000A0{'020A0' * 2}"
            + "0100A077777A00999999999010A0050A0000A000A0"
            for t, ghi, dni, dhi, air in self.year.itertuples()
        )
        return self.write("site.tm2", " 13723 HIGH POINT             NC  -5 N 36  6 W  79 57   270\n" + "\n".join(rows))

    def meteonorm(self):
        body = self.year[["ghi", "dhi", "temp_air"]].assign(wind=2).to_csv(header=False, index=False)
        return self.write("site.dat", f'"Town"\n{LAT},{-LON},273,5,-30\n{body}')

    def pv_sol(self):
        frame = self.year[["temp_air", "ghi"]].set_axis(["Ta", "Gh"], axis=1).assign(FF=2, RH=70)
        return self.write("sol.dat", f"Town\n{LAT},{-LON},273,5,-30\n\n" + frame.to_csv(index=False, sep="\t"))

    def solargis(self, is_typical=False):
        head = f"#HOURLY VALUES OF SOLAR RADIATION\n#\n#Site name: Town\n#Latitude: {LAT}\n#Longitude: {LON}\n#\n"
        head += "#Columns:\n#Time - Time of measurement, time reference UTC-5, time step 60 min, time format HH:MM\n"
        head += "#GHI - Global horizontal irradiation [Wh/m2], no data value -9\n#TEMP - Air temperature [deg. C]\n"
        t, frame = self.year.index, self.year.set_axis(["GHI", "DNI", "DIF", "TEMP"], axis=1)
        day = {"Day": t.day_of_year} if is_typical else {"Date": t.strftime("%d.%m.%Y")}
        frame = pd.DataFrame(day | {"Time": t.strftime("%H:30")}, t).join(frame).assign(SE=-20.5, flagR=0)
        return self.write("solargis.csv", f"{head}#\n#Data:\n" + frame.to_csv(index=False, sep=";"))

    def solargis_typical(self):
        return self.solargis(is_typical=True)

    def solaranywhere(self):
        head = f'0,Town  United States,NA,-5,{LAT},{LON},273,"Data Version: 3.6 / Averaging Method: End of Period"\n'
        names = ["Global Horizontal Irradiance (GHI) W/m2", "Direct Normal Irradiance (DNI) W/m2"]
        names += ["Diffuse Horizontal Irradiance (DIF) W/m2", "AmbientTemperature (deg C)"]
        frame = self.year.set_axis(names, axis=1).shift(1, "h")
        frame["ObservationTime(GMT)"] = frame.index + pd.Timedelta("5h")
        frame["Clear Sky GHI"] = 900
        body = frame.to_csv(index_label="ObservationTime(LST)", date_format="%m/%d/%Y %H:%M")
        return self.write("anywhere.csv", head + body)

    def power(self, clock="LST", frame=None):
        head = "-BEGIN HEADER-\nNASA/POWER CERES/MERRA2 Native Resolution Hourly Data\n"
        head += f"Dates (month/day/year): 01/01/2021 through 12/31/2021 in {clock}\n"
        head += f"Location: Latitude  {LAT}   Longitude {LON}\nThe value for missing source data: -999\n"
        head += "ALLSKY_SFC_SW_DWN     CERES SYN1deg All Sky Surface Shortwave Downward Irradiance (Wh/m^2)\n"
        names = ["ALLSKY_SFC_SW_DWN", "ALLSKY_SFC_SW_DNI", "ALLSKY_SFC_SW_DIFF", "T2M"]
        body = self._parts(self.year if frame is None else frame, names)
        return self.write("power.csv", f"{head}-END HEADER-\n" + body.replace("Year,Month,Day,Hour", "YEAR,MO,DY,HR"))

    def power_utc(self):
        return self.power("UTC", self.utc())

    def cams(self):
        head = f"# Title: CAMS Radiation Service\n# Latitude (positive North, ISO 19115): {LAT}\n"
        head += f"# Longitude (positive East, ISO 19115): {LON}\n# Time reference: Universal time (UT)\n#\n"
        rows = (
            f"{t.isoformat()}.0/{(t + HOUR).isoformat()}.0;1200.0;900.0;{ghi};{dhi};{dni};1.0"
            for t, ghi, dni, dhi, _ in self.utc().itertuples()
        )
        names = "# Observation period;TOA;Clear sky GHI;GHI;DHI;BNI;Reliability\n"
        return self.write("cams.csv", head + names + "\n".join(rows))

    def _level_plane(self):
        year = self.utc().shift(30, "min")
        columns = {"Gb(i)": year.ghi - year.dhi, "Gd(i)": year.dhi, "Gr(i)": 0.0, "T2m": year.temp_air, "Int": 0}
        return pd.DataFrame({"time": year.index.strftime("%Y%m%d:%H%M")} | columns)

    def pvgis_series(self, slope=0):
        head = f"Latitude (decimal degrees):\t{LAT}\nLongitude (decimal degrees):\t{LON}\n"
        head += f"Radiation database:\tPVGIS-ERA5\n\n\nSlope: {slope} deg. \nAzimuth: 0 deg. \n"
        legend = "\nGb(i): Beam (direct) irradiance on the inclined plane (W/m2)\n\nPVGIS (c) European Union, 2001-2025"
        return self.write("series.csv", head + self._level_plane().to_csv(index=False) + legend)

    def pvgis_series_json(self, slope=0):
        inputs = {"location": {"latitude": LAT, "longitude": LON}, "meteo_data": {"radiation_db": "PVGIS-ERA5"}}
        inputs["mounting_system"] = {"fixed": {"slope": {"value": slope}}}
        reply = {"inputs": inputs, "outputs": {"hourly": self._level_plane().to_dict("records")}}
        return self.write("series.json", json.dumps(reply))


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
