"""PVGIS's service: a site's typical year, fetched once and kept on disk."""

import contextlib
import hashlib
import http.client
import json
import os
import tempfile
import time
import urllib.error
import urllib.parse
import urllib.request
from dataclasses import replace
from pathlib import Path

import platformdirs

from layoutopt.errors import InputError, TemporaryError
from layoutopt.model.note import note
from layoutopt.settings.weather import WeatherSettings
from layoutopt.text import decode
from layoutopt.version import __version__
from layoutopt.weather.build import build
from layoutopt.weather.formats import pvgis_json
from layoutopt.weather.model import Weather

TIMEOUT_S = 60.0
RETRY_WAITS_S = (0.5, 1.0, 2.0, 4.0, 8.0)
TURN_S = 0.05
"""One call at most starts in each such span. PVGIS allows 30 a second from one address."""
_BUSY = (429, 502, 503, 504, 529)
_MAX_WAIT_S = 60.0
_MAX_BYTES = 2**25
_OTHERWISE = "or give --weather a file or builtin"


def rounded(lat: float, lon: float) -> tuple[float, float]:
    """The place that is asked for: to about a kilometre, a fifth of PVGIS's grid, so that neighbours share a reply."""
    return round(lat, 2) + 0.0, round((lon + 180) % 360 - 180, 2) + 0.0


def _wait_for_turn(folder: Path) -> None:
    """Claim a span of time by making a file, which only one of all the processes that share the cache can do."""
    while True:
        turn = int(time.time() / TURN_S) + 1
        claim = folder / f".turn-{turn}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            claim.touch(exist_ok=False)
        except OSError as error:
            time.sleep(TURN_S)
            if isinstance(error, FileExistsError) and folder.is_dir():
                continue
            return  # with no cache to share, a process keeps to the limit on its own
        time.sleep(max(0.0, (turn + 1) * TURN_S - time.time()))
        claim.unlink(missing_ok=True)
        return


def _call(url: str, folder: Path) -> tuple[int, bytes, str]:
    """The status, the body and the Retry-After header."""
    _wait_for_turn(folder)
    request = urllib.request.Request(url, headers={"User-Agent": f"layoutopt/{__version__}"})
    try:
        try:
            reply = urllib.request.urlopen(request, timeout=TIMEOUT_S)
        except urllib.error.HTTPError as error:
            reply = error
        with reply:
            return reply.status, reply.read(_MAX_BYTES), reply.headers.get("Retry-After", "")
    except (OSError, http.client.HTTPException, ValueError) as error:
        raise TemporaryError(
            f"PVGIS cannot be reached: {url.partition('?')[0]} gave '{getattr(error, 'reason', error)}'. "
            f"Check the network and weather.pvgis_url, {_OTHERWISE}."
        ) from None


def _fetch(url: str, place: str, folder: Path) -> str:
    status, body, after = _call(url, folder)
    for wait_s in RETRY_WAITS_S:
        if status not in _BUSY:
            break
        time.sleep(min(float(after), _MAX_WAIT_S) if after.isdecimal() else wait_s)
        status, body, after = _call(url, folder)
    text = decode(body)
    if status in _BUSY:
        tries = len(RETRY_WAITS_S) + 1
        raise TemporaryError(f"PVGIS is busy: it answered {status} to {tries} tries. Try again later, {_OTHERWISE}.")
    if status == 200 and pvgis_json.matches(text):
        return text
    with contextlib.suppress(ValueError, LookupError, TypeError):
        message = str(json.loads(text)["message"]).rstrip(". ")[:200]
        raise InputError(f"PVGIS has no weather for {place}: it says '{message}'. Check the place, {_OTHERWISE}.")
    sent = "a web page" if text.lstrip().startswith("<") else "something else"
    raise InputError(
        f"PVGIS sent no weather: it answered with status {status} and {sent}, as it or a proxy does when it rejects "
        f"a request. Check weather.pvgis_url and try again later, {_OTHERWISE}."
    )


def _weather(text: str, max_gap_h: float) -> Weather:
    record = pvgis_json.read(text, "the reply of PVGIS")
    assert record.site is not None
    # The settings that describe a user's file say nothing of a reply.
    return replace(build(record, record.site, WeatherSettings(max_gap_h=max_gap_h)), name="pvgis")


def _keep(path: Path, text: str) -> None:
    """Write in one step, so that no other process reads half a reply."""
    path.parent.mkdir(parents=True, exist_ok=True)
    handle, partial = tempfile.mkstemp(dir=path.parent, prefix=".", suffix=".partial")
    try:
        with os.fdopen(handle, "w", encoding="utf-8") as file:
            file.write(text)
        Path(partial).replace(path)
    finally:
        Path(partial).unlink(missing_ok=True)


def typical_year(lat: float, lon: float, settings: WeatherSettings) -> Weather:
    """PVGIS's typical year for a place, from the cache if it is there."""
    query = urllib.parse.urlencode({"lat": f"{lat:.2f}", "lon": f"{lon:.2f}", "outputformat": "json"})
    folder = Path(settings.cache_dir).expanduser() if settings.cache_dir else platformdirs.user_cache_path("layoutopt")
    service = hashlib.sha256(settings.pvgis_url.encode()).hexdigest()[:8]
    path = folder / f"pvgis_{lat:.2f}_{lon:.2f}_{service}.json"
    with contextlib.suppress(OSError, InputError):  # a damaged copy is fetched again
        return _weather(decode(path.read_bytes()), settings.max_gap_h)
    url = settings.pvgis_url + ("&" if "?" in settings.pvgis_url else "?") + query
    text = _fetch(url, f"latitude {lat:.2f}, longitude {lon:.2f}", folder)
    weather = _weather(text, settings.max_gap_h)
    try:
        _keep(path, text)
    except OSError:
        return replace(weather, notes=(*weather.notes, note("pvgis-not-cached")))
    return weather
