"""The PVGIS client, against a loopback server."""

import http.server
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from layoutopt.errors import InputError, TemporaryError
from layoutopt.settings.weather import WeatherSettings
from layoutopt.weather import pvgis
from layoutopt.weather.source import WeatherSource

SEA = (400, b'{"message": "Location over the sea. Please, select another location", "status": 400}')


class Handler(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        replies = self.server.replies
        self.server.calls.append((self.path, time.monotonic()))
        status, body = replies.pop(0) if len(replies) > 1 else replies[0]
        if status is None:
            return
        self.send_response(status)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments):
        pass


@pytest.fixture
def service(tmp_path, monkeypatch):
    monkeypatch.setattr(pvgis, "RETRY_WAITS_S", (0, 0))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.calls, server.cache = [], tmp_path / "cache"
        url = f"http://127.0.0.1:{server.server_port}/tmy"
        server.source = lambda: WeatherSource(
            WeatherSettings(source="pvgis", pvgis_url=url, cache_dir=str(server.cache))
        )
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def good(files):
    return 200, files.pvgis_json().read_bytes()


def test_a_year_is_fetched_once(service, good, year):
    service.replies = [(429, b""), (529, b""), good]
    source = service.source()
    weather, notes = source.at(36.101, -79.949)
    assert (weather.name, notes) == ("pvgis", [])
    assert weather.ghi.sum() == pytest.approx(year.ghi.sum(), rel=1e-4)
    assert source.at(36.099, -79.951)[0] is weather
    service.source().at(36.1, -79.95)
    assert [path for path, _ in service.calls] == ["/tmy?lat=36.10&lon=-79.95&outputformat=json"] * 3

    (kept,) = service.cache.iterdir()
    kept.write_bytes(good[1][:999])
    service.source().at(36.1, -79.95)
    assert kept.read_bytes() == good[1]


@pytest.mark.parametrize(
    ("reply", "cause", "calls", "is_temporary"),
    [
        (SEA, "no weather for latitude 36.10.*over the sea", 1, False),
        ((404, b"no"), "status 404", 1, False),
        ((200, b'{"inputs": {"loc"}}'), "Broken JSON in the reply of PVGIS", 1, False),
        ((200, b"<html>Request Rejected</html>"), "status 200 and a web page", 1, True),
        ((200, b'{"inputs": {"loc'), "cut short", 3, True),
        ((529, b""), "busy: it answered 529 to 3 tries", 3, True),
        ((500, b'{"message": "oops"}'), "answered 500", 3, True),
        ((None, b""), "cannot be reached", 3, True),
    ],
)
def test_errors_are_explained_and_not_kept(service, reply, cause, calls, is_temporary):
    service.replies = [reply]
    with pytest.raises(InputError, match=cause) as error:
        service.source().at(36.1, -79.95)
    assert (len(service.calls), isinstance(error.value, TemporaryError)) == (calls, is_temporary)
    assert not list(service.cache.iterdir())


def test_a_dropped_connection_and_half_a_reply_are_tried_again(service, good):
    service.replies = [(None, b""), (200, good[1][:9999]), good]
    assert service.source().at(36.1, -79.95)[0].name == "pvgis"


def test_a_place_that_rounding_puts_in_the_sea_is_asked_for_exactly(service, good):
    service.replies = [SEA, good]
    for _ in range(2):  # the second time from the cache
        assert service.source().at(36.1041234, -79.9539)[0].name == "pvgis"
    asked = [path.removesuffix("&outputformat=json") for path, _ in service.calls]
    assert asked == ["/tmy?lat=36.10&lon=-79.95", "/tmy?lat=36.10412&lon=-79.95390"]


def test_a_cache_that_cannot_be_written_is_noted(service, good):
    service.replies = [good]
    service.cache.write_text("a file where the folder should be")
    assert "weather.cache_dir" in service.source().at(36.1, -79.95)[1][0].text


def test_callers_that_share_a_cache_share_the_rate_limit(service):
    service.replies = [SEA]
    started = time.monotonic()
    with ThreadPoolExecutor(10) as pool:
        for call in [pool.submit(service.source().at, 30 + i, -40) for i in range(10)]:
            assert isinstance(call.exception(), InputError)
    assert service.calls[-1][1] - started > 10 / 30


def test_real_replies(service, shared):
    folder = shared / "data" / "weather"
    service.replies = [(400, (folder / "pvgis_error_400_out_of_coverage.json").read_bytes())]
    with pytest.raises(InputError, match="out of the spatial coverage"):
        service.source().at(45, 8)
    service.replies = [(200, (folder / "tmy_45.000_8.000_2005_2023.json").read_bytes())]
    assert service.source().at(45, 8)[0].ghi.sum() == pytest.approx(1435.9e3, abs=100)
