"""Files, PVGIS, monthly sums and the built-in climate, all to one `Weather`."""
