"""From what a file says to a checked `Weather`. What is certain is mended, with a note, and the rest is refused."""

from typing import Any

import numpy as np

from layoutopt.arrays import Array
from layoutopt.errors import InputError
from layoutopt.geo import atlas
from layoutopt.model.note import note
from layoutopt.settings.weather import WeatherSettings
from layoutopt.weather import alignment, components, extras, gaps, typical, units
from layoutopt.weather.clock import is_standard_time, longitude_offset_h, offset_name
from layoutopt.weather.model import MONTH_OF_DAY, YEAR_H, Weather
from layoutopt.weather.monthly import climate_of, monthly_temperatures_c
from layoutopt.weather.monthly_table import from_table
from layoutopt.weather.record import LIGHT, MonthlyRecord, Record, Station
from layoutopt.weather.sun import SunPath, course, equation_of_time_h, lit_part, sun_vectors
from layoutopt.weather.timeline import Timeline, lay_out

_MAX_STRAY_SHARE = 0.01


class _Reading:
    """The steps of checking one file at one place, which share its notes."""

    def __init__(self, record: Record, site: Station, settings: WeatherSettings) -> None:
        self.record, self.name, self.site, self.settings = record, record.name, site, settings
        self.line: Timeline = lay_out(record, settings)
        self.notes = [*record.notes, *self.line.notes]
        self.clock_h = longitude_offset_h(site.lon) if self.line.clock_h is None else self.line.clock_h
        self.found_h: float | None = None
        self.time_h = self.line.middle_h - self.clock_h - record.is_solar_time * equation_of_time_h(self.line.middle_h)

    def say(self, code: str, **values: Any) -> None:
        self.notes.append(note(code, file=self.name, **values))

    def course(self) -> SunPath:
        return course(self.site.lat, self.site.lon, self.time_h)

    def irradiance_w_m2(self) -> dict[str, Array]:
        """Every component that the file has, as years by steps."""
        raw = {quantity: grid for quantity, grid in self.line.values.items() if quantity in LIGHT}
        kept = components.without_empty_months(raw, self.line.step_h)
        if empty := [quantity.upper() for quantity in raw if quantity not in kept]:
            self.say("weather-column-empty", columns=" and ".join(empty))
        raw = kept
        if "ghi" not in raw and not ("dhi" in raw and len(raw) > 1):
            raise InputError(
                f"No irradiance in {self.name}: its global irradiance is missing in every row. Check the column."
            )
        key, sun = "ghi" if "ghi" in raw else "dhi", self.course()
        typical.refuse_part_of_a_year(self.name, components.global_irradiance(raw, sun.up))
        stated = {quantity: self.settings.irradiance_unit or self.record.columns[quantity].unit for quantity in raw}
        unit = stated[key] or "W/m2"
        if key == "ghi":
            unit = units.checked_irradiance_unit(
                self.name, raw[key], sun.top_w_m2 * sun.up, stated[key], self.line.row_h
            )
        if unit != (stated[key] or "W/m2"):
            self.say("weather-irradiance-unit", unit=unit)
        return {q: units.in_range(grid * units.factor(stated[q] or unit, self.line.row_h)) for q, grid in raw.items()}

    def align(self, irradiance: dict[str, Array]) -> None:
        """Put the times on the sun's clock."""
        line, sun, key = self.line, self.course(), "ghi" if "ghi" in irradiance else "dhi"
        is_stated = line.is_labelled and line.clock_h is not None
        doubt_min = 0 if line.is_labelled else round(line.row_h * 60) / 2
        # Measured years are looked at one by one, since a logger's clock may have been reset between them.
        full = [
            i for i, year in enumerate(irradiance[key]) if np.isfinite(year).reshape(365, -1).any(axis=1).mean() > 0.5
        ]
        years = [{q: grid[i] for q, grid in irradiance.items()} for i in full] if len(full) > 1 else []
        lags = [alignment.measure(year, sun) for year in years or [typical.merged(irradiance, key)]]
        lag = alignment.Lag(np.concatenate([lag.minutes for lag in lags]), max(lag.tolerance_min for lag in lags))
        months = None if years else alignment.by_month(typical.merged(irradiance, key), sun, lag, line.is_pieced)
        if months is not None:
            lag = alignment.Lag(np.full(12, np.median(months)), 60 if line.clock_h is not None else 30)
        minutes = alignment.correction_min(self.name, lag, doubt_min, is_stated)
        if months is None:
            self.time_h = self.time_h + minutes / 60
        else:
            self.time_h = self.time_h + np.repeat(months[MONTH_OF_DAY], round(24 / line.step_h)) / 60
            self.say("weather-months-moved", most_min=np.abs(months - minutes).max())
        moved = {"minutes": abs(minutes), "direction": "later" if minutes > 0 else "earlier"}
        if line.clock_h is not None and abs(minutes) not in (0, doubt_min):
            self.say("weather-clock-moved", **moved)
        elif line.clock_h is None and line.is_labelled and minutes % 30 == 0:
            self.found_h = self.clock_h - minutes / 60
            self.say("weather-zone-found", zone=offset_name(self.found_h))
        elif line.clock_h is None and minutes:
            self.say("weather-zone-assumed-and-moved", zone=offset_name(self.clock_h), **moved)
        elif line.clock_h is None:
            self.say("weather-zone-assumed", zone=offset_name(self.clock_h))
        elif not line.is_labelled:
            part = "start" if minutes > 0 else "end" if minutes < 0 else "middle"
            self.say("weather-label-found", part=part)

    def one_year(self, values: dict[str, Array], top_w_m2: Array) -> dict[str, Array]:
        chosen, most = typical.typical_year(values, top_w_m2, self.line.step_h, self.settings.max_gap_h)
        year = typical.picked(values, chosen)
        if most > 1:
            self.say("weather-typical-year", years=most)
            # One year on a wrong clock is lost among many, but matters if its months were chosen.
            alignment.correction_min(self.name, alignment.measure(year, self.course()), 0, True)
        return year

    def temperatures(self) -> dict[str, Array]:
        if "temp" not in self.line.values:
            return {}
        stated, climate = self.settings.temp_unit or self.record.columns["temp"].unit, atlas.climate_at(*self.site[:2])
        air_c, unit = units.air_temperature_c(self.name, self.line.values["temp"], stated, climate and climate.temp_c)
        if unit != (stated or "C"):
            self.say("weather-temperature-unit", unit=units.TEMP_NAMES[unit])
        return {"temp": air_c}

    def air_c(self, temp_c: Array | None, sun: SunPath) -> Array:
        step_h = self.line.step_h
        if temp_c is None or np.isnan(temp_c[sun.up > 0]).mean() > 0.25:
            self.say("weather-temperature-estimated")
            months = monthly_temperatures_c(climate_of(self.site.lat, self.site.lon))
            return np.repeat(months[MONTH_OF_DAY], round(24 / step_h)) + 4 * np.cos(sun.hour_angle)
        if lost_h := np.isnan(temp_c[sun.up > 0]).sum() * step_h:
            self.say("weather-temperatures-filled", **_span(lost_h))
        return gaps.fill_temperature(temp_c, step_h)

    def refuse_stray_irradiance(self, ghi: Array, sun: SunPath) -> None:
        """Light that the sun cannot give there and then shows a wrong place."""
        possible = sun.top_w_m2 * np.maximum(sun.up + 0.05 + 0.1 * self.line.step_h, 0) + 10
        if (share := np.nansum(np.maximum(ghi - possible, 0)) / np.nansum(ghi)) > _MAX_STRAY_SHARE:
            raise InputError(
                f"The GHI in {self.name} does not fit latitude {self.site.lat:.2f}, longitude {self.site.lon:.2f}: "
                f"{share:.0%} of it comes at night or is more than the sun gives. Check the place and its signs, "
                "the dates, and that the irradiance is measured on the horizontal."
            )

    def sound(self, irradiance: dict[str, Array], up: Array, top_w_m2: Array) -> dict[str, Array]:
        """The irradiance without false readings, and with a GHI wherever it or both its parts are known."""
        step_h = self.line.step_h
        irradiance = {
            q: np.array([gaps.without_false_readings(y, top_w_m2, step_h) for y in irradiance[q]]) for q in irradiance
        }
        if (own := irradiance.get("ghi")) is not None:
            max_gap_h = self.settings.max_gap_h
            own = irradiance["ghi"] = np.array(
                [gaps.without_outages(year, top_w_m2, step_h, max_gap_h) for year in own]
            )
        irradiance = components.without_dead_sensors(irradiance | {"ghi": components.global_irradiance(irradiance, up)})
        return irradiance | ({} if own is None else {"own_ghi": own})

    def closed(self, year: dict[str, Array], up: Array) -> dict[str, Array]:
        """The year, if its components add up or may be done without."""
        try:
            self.notes += components.closure_notes(self.name, year, up)
        except InputError:
            if not self.record.are_parts_optional:
                raise
            self.say("weather-parts-dropped")
            return {quantity: values for quantity, values in year.items() if quantity not in ("dni", "dhi")}
        return year

    def complete(self, year: dict[str, Array], sun: SunPath, up: Array, top_w_m2: Array) -> tuple[Array, Array, Array]:
        """GHI, DNI and DHI with no gaps."""
        step_h, is_day = self.line.step_h, top_w_m2 > 0
        if lost_h := gaps.checked_gaps_h(self.name, year["ghi"], is_day, step_h, self.settings.max_gap_h):
            self.say("weather-gaps-filled", **_span(lost_h))
        if dark := gaps.dark_runs(year["ghi"], top_w_m2, step_h):
            first = dark[0][0].start + int((top_w_m2[dark[0][0]] > 250).argmax())
            self.say("weather-dark-days", day=gaps.day_name(first, step_h), **_span(sum(hours for _, hours in dark)))
        ghi = gaps.fill_irradiance(year["ghi"], top_w_m2, step_h)
        dni, dhi, is_split = components.split(year, ghi, up, sun.top_w_m2)
        is_known = is_day & (year["ghi"] > 0)
        lacks_one = np.isnan([year[quantity] for quantity in ("own_ghi", "dni", "dhi") if quantity in year]).any(axis=0)
        if derived_h := (lacks_one & is_known & ~is_split).sum() * step_h:
            self.say("weather-component-derived", **_span(derived_h))
        if split_h := (is_split & is_known).sum() * step_h:
            self.say("weather-split" if is_split[is_known].all() else "weather-split-in-part", **_span(split_h))
        return ghi, dni, dhi

    def weather(self) -> Weather:
        step_h, (lat, lon, _) = self.line.step_h, self.site
        irradiance = self.irradiance_w_m2()
        self.align(irradiance)
        sun = self.course()
        vectors = sun_vectors(lat, lon, self.time_h, 0 if self.record.is_instant else step_h)
        up, lit = vectors[:, 2], lit_part(sun, step_h)[0]
        top_w_m2 = sun.top_w_m2 * np.maximum(up, 0) * lit
        others = {quantity: grid for quantity, grid in self.line.values.items() if quantity in extras.EXTRAS}
        year = self.one_year(self.sound(irradiance, up, top_w_m2) | self.temperatures() | others, top_w_m2)
        self.refuse_stray_irradiance(year["ghi"], sun)
        year = self.closed(year, up)
        ghi, dni, dhi = (np.where(lit > 0, part, 0.0) for part in self.complete(year, sun, up, top_w_m2))
        air_c = self.air_c(year.get("temp"), sun)
        series = self.time_h % YEAR_H, vectors, ghi, dni, dhi, air_c
        more: dict[str, Any] = extras.complete(year, air_c, step_h) | {"has_horizon": self.record.has_horizon}
        return Weather(self.name, lat, lon, self.standard_h(), step_h, *series, tuple(self.notes), **more)

    def standard_h(self) -> float | None:
        """The site's standard time: the stated one, else the file's clock, unless that is UTC or far from the sun's."""
        clock_h = self.found_h if self.line.clock_h is None else self.line.clock_h
        is_utc = clock_h == 0 and "/" not in (self.settings.timezone or "").replace("Etc/", "")
        known = (self.site.utc_offset_h, None if is_utc or self.record.is_solar_time else clock_h)
        return next((hours for hours in known if hours is not None and is_standard_time(hours, self.site.lon)), None)


def _span(hours: float) -> dict[str, Any]:
    return {"span": hours * 60, "unit": "min"} if hours < 1 else {"span": hours, "unit": "h"}


def build(record: Record | MonthlyRecord, site: Station, settings: WeatherSettings) -> Weather:
    """The typical year that a file holds, at its own site or, if it has none, at the one given."""
    if isinstance(record, MonthlyRecord):
        return from_table(record, site, settings)
    return _Reading(record, site, settings).weather()
