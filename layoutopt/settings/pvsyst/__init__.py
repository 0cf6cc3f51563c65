"""PVsyst's module (.PAN) and inverter (.OND) files, as the values of settings."""
