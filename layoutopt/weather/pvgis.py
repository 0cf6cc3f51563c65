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
from typing import NamedTuple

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
EXACT_DIGITS = 5
"""A metre, for a place that rounding has put in the sea."""
_NO_ANSWER = 0
_SEA = "over the sea"
_MAX_TIMEOUTS = 2
_MAX_WAIT_S = 60.0
_MAX_BYTES = 2**25
_OTHERWISE = "or give --weather a file or builtin"


class AtSeaError(InputError):
    """PVGIS takes a place for sea."""


def rounded(lat: float, lon: float, digits: int = 2) -> tuple[float, float]:
    """The place that is asked for: to about a kilometre, a fifth of PVGIS's grid, so that neighbours share a reply."""
    return round(lat, digits) + 0.0, round((lon + 180) % 360 - 180, digits) + 0.0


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


class _Reply(NamedTuple):
    status: int
    text: str
    """The body or, where there was no answer, the reason."""
    retry_after: str = ""
    is_timeout: bool = False

    @property
    def may_pass(self) -> bool:
        """Whether the fault is the network's or the service's, so that the same call may yet succeed."""
        return self.status in (_NO_ANSWER, 408, 429) or self.status >= 500


def _call(url: str, folder: Path) -> _Reply:
    _wait_for_turn(folder)
    try:
        request = urllib.request.Request(url, headers={"User-Agent": f"layoutopt/{__version__}"})
        try:
            reply = urllib.request.urlopen(request, timeout=TIMEOUT_S)
        except urllib.error.HTTPError as error:
            reply = error
        with reply:
            text = decode(reply.read(_MAX_BYTES))
            if reply.status == 200 and _is_cut_short(text):
                return _Reply(_NO_ANSWER, "a reply that was cut short")
            return _Reply(reply.status, text, reply.headers.get("Retry-After", ""))
    except (http.client.InvalidURL, ValueError) as error:
        raise InputError(f"PVGIS cannot be called: weather.pvgis_url gave '{error}'. Correct it.") from None
    except (OSError, http.client.HTTPException) as error:
        reason = getattr(error, "reason", error)
        return _Reply(_NO_ANSWER, str(reason), is_timeout=isinstance(reason, TimeoutError))


def _is_cut_short(text: str) -> bool:
    """A connection that drops within the body raises nothing where the body's length was not stated."""
    return not text.strip() or (pvgis_json.matches(text) and text.count("{") > text.count("}"))


def _fetch(url: str, place: str, folder: Path) -> str:
    replies = [_call(url, folder)]
    for wait_s in RETRY_WAITS_S:
        if not replies[-1].may_pass or sum(reply.is_timeout for reply in replies) == _MAX_TIMEOUTS:
            break
        after = replies[-1].retry_after
        time.sleep(min(float(after), _MAX_WAIT_S) if after.isdecimal() else wait_s)
        replies.append(_call(url, folder))
    status, text = replies[-1][:2]
    if status == _NO_ANSWER:
        raise TemporaryError(
            f"PVGIS cannot be reached: {url.partition('?')[0]} gave '{text}' to the last of {len(replies)} tries. "
            f"Check the network and weather.pvgis_url, {_OTHERWISE}."
        )
    if replies[-1].may_pass:
        raise TemporaryError(
            f"PVGIS is busy: it answered {status} to {len(replies)} tries. Try again later, {_OTHERWISE}."
        )
    if status == 200 and pvgis_json.matches(text):
        return text
    with contextlib.suppress(ValueError, LookupError, TypeError):
        message = str(json.loads(text)["message"]).rstrip(". ")[:200]
        kind = AtSeaError if _SEA in message.lower() else InputError
        raise kind(f"PVGIS has no weather for {place}: it says '{message}'. Check the place, {_OTHERWISE}.")
    sent = "a web page" if text.lstrip().startswith("<") else "something else"
    raise (TemporaryError if status == 200 else InputError)(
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


def _spelled(lat: float, lon: float) -> tuple[str, str]:
    digits = 2 if (lat, lon) == rounded(lat, lon) else EXACT_DIGITS
    return f"{lat:.{digits}f}", f"{lon:.{digits}f}"


def cache_path(lat: float, lon: float, settings: WeatherSettings) -> Path:
    """Where the reply for a place is kept."""
    folder = Path(settings.cache_dir).expanduser() if settings.cache_dir else platformdirs.user_cache_path("layoutopt")
    service = hashlib.sha256(settings.pvgis_url.encode()).hexdigest()[:8]
    return folder / f"pvgis_{'_'.join(_spelled(lat, lon))}_{service}.json"


def typical_year(lat: float, lon: float, settings: WeatherSettings) -> Weather:
    """PVGIS's typical year for a place, from the cache if it is there."""
    (north, east), path = _spelled(lat, lon), cache_path(lat, lon, settings)
    query = urllib.parse.urlencode({"lat": north, "lon": east, "outputformat": "json"})
    with contextlib.suppress(OSError, InputError):  # a damaged copy is fetched again
        return _weather(decode(path.read_bytes()), settings.max_gap_h)
    url = settings.pvgis_url + ("&" if "?" in settings.pvgis_url else "?") + query
    text = _fetch(url, f"latitude {north}, longitude {east}", path.parent)
    weather = _weather(text, settings.max_gap_h)
    try:
        _keep(path, text)
    except OSError:
        return replace(weather, notes=(*weather.notes, note("pvgis-not-cached")))
    return weather
