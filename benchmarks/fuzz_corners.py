"""The reader of corner lists under a fuzzer. Any error but one of our own stops it.

pip install atheris
python -m benchmarks.fuzz_corners -max_total_time=600
"""

import contextlib
import sys
import tempfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["layoutopt"]):
    import layoutopt.io.vector.formats.corners  # noqa: F401 (it would load later, without instruments)
    from layoutopt.errors import LayoutError
    from layoutopt.io.vector.obstacles import read_obstacles
    from layoutopt.io.vector.parcels import read_parcels
    from layoutopt.settings.input import InputSettings

HEADERS = [
    "",
    "lot,x,y",
    "Point;Northing;Easting;Z",
    "Pt,Latitude,Longitude",
    "Pt,Lat,Min,Sec,Lon,Min,Sec",
    "Pt,LatD,LonD,LatM,LonM,LatS,LonS",
]
ROWS = [
    "A,500{a}00.5,4400{b}00.25",
    "{a}{b};4.400.{b}00,5;500.{a}00,5;612",
    "P,N 39 33 0{a}.9,W 3 27 0{b}.8",
    "1,39°33'0{a}.9\"N,3°27'0{b}.8\"O",
    "1,39,33,0{a}.9,-3,27,0{b}.8",
    "P,39?33'0{a}.9N,3W27'0{b}",
    "39330{a}.9N 003270{b}.8W",
    '"POLYGON((500000 4400000,500{a}00 4400000,500000 4400{b}00))",7',
]
OPTIONS = [InputSettings(), InputSettings(crs="EPSG:25830"), InputSettings(crs="EPSG:4326", axis_order="yx")]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path, corpus = Path(folder, "corners.csv"), Path(folder, "corpus")
        corpus.mkdir()
        for i, (header, row) in enumerate((header, row) for header in HEADERS for row in ROWS):
            text = "\n".join([header, *(row.format(a=a, b=b) for a, b in ((1, 1), (5, 1), (5, 5), (1, 5)))])
            (corpus / str(i)).write_bytes(bytes([row.startswith(("A", "{", '"'))]) + text.encode())

        def read(data: bytes) -> None:
            choice = int.from_bytes(data[:1]) % 6
            path.write_bytes(data[1:])
            with contextlib.suppress(LayoutError):
                if choice < 3:
                    read_parcels(path, OPTIONS[choice])
                else:
                    read_obstacles(path, layer=None, crs=None, parcel_options=OPTIONS[choice - 3])

        atheris.Setup([sys.argv[0], str(corpus), "-max_len=600", *sys.argv[1:]], read)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
