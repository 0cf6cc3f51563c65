"""The environment variables that another Python may inherit from QGIS."""

from __future__ import annotations

import os
from pathlib import PurePath, PureWindowsPath
from typing import Mapping

# These would load QGIS's standard library, packages, drivers or PROJ database into libraries of other versions.
_DROPPED_FAMILIES = ("PYTHON", "PROJ_", "GDAL_", "OGR_", "CPL_", "GEOTIFF_", "QT_", "QGIS_", "MPLBACKEND")
# These would send an installation somewhere other than the private environment.
_DROPPED = ("__PYVENV_LAUNCHER__", "VIRTUAL_ENV", "PIP_TARGET", "PIP_PREFIX", "PIP_ROOT", "PIP_PYTHON")
_LIBRARY_PATHS = ("LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH", "DYLD_FRAMEWORK_PATH", "DYLD_FALLBACK_LIBRARY_PATH")
# OSGeo4W points these at its own public list, which uv would trust in place of the system's, and so of a company's.
_CERTIFICATES = ("SSL_CERT_FILE", "SSL_CERT_DIR", "CURL_CA_BUNDLE", "REQUESTS_CA_BUNDLE")
_OURS = {
    "PYTHONUTF8": "1",
    "PYTHONUNBUFFERED": "1",
    "PYTHONSAFEPATH": "1",  # a file called numpy.py in QGIS's working folder is not imported
    "PIP_USER": "0",
}


def cleaned(variables: Mapping[str, str], qgis_prefix: str) -> dict[str, str]:
    kept = {
        name: value
        for name, value in variables.items()
        if not name.upper().startswith(_DROPPED_FAMILIES) and name.upper() not in _DROPPED
    }
    osgeo4w = variables.get("OSGEO4W_ROOT")
    prefix = PureWindowsPath(osgeo4w) if osgeo4w else PurePath(qgis_prefix)
    own = next((folder for folder in prefix.parents if folder.suffix == ".app"), prefix)
    if own.as_posix() not in (".", "/", "/usr", "/usr/local"):  # the system's libraries are the other Python's too
        # On Windows, PATH is where libraries are looked for, and OSGeo4W's has another GDAL.
        separator, names = (";", ("PATH",)) if osgeo4w else (os.pathsep, _LIBRARY_PATHS)
        for name in {*names, *_CERTIFICATES} & set(kept):
            others = [path for path in kept.pop(name).split(separator) if own not in type(own)(path, "_").parents]
            if others:
                kept[name] = separator.join(others)
    return {**kept, **_OURS}
