"""The engine as the QGIS plugin sees it: a child process that answers requests on its pipes, and stays warm."""
