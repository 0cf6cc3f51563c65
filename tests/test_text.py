import pytest

from layoutopt.errors import InputError
from layoutopt.text import decode, read_text

TEXT = "Parcela ñ;W/m²\n1;2\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_however_it_was_saved(encoding, line_end):
    assert decode(TEXT.replace("\n", line_end).encode(encoding)) == TEXT


def test_a_stated_encoding():
    assert decode("Łąka".encode("cp1250"), "cp1250") == "Łąka"
    assert decode('<?xml version="1.0" encoding="ISO-8859-2"?><a>Łąka</a>'.encode("iso-8859-2")).endswith("Łąka</a>")
    assert decode("Łąka".encode("utf-8-sig"), "cp1250") == "Łąka"


def test_what_is_not_text(tmp_path):
    with pytest.raises(InputError, match="cannot be read"):
        read_text(tmp_path / "absent.csv")
    (tmp_path / "book.csv").write_bytes(b"PK\x03\x04")
    with pytest.raises(InputError, match="workbook"):
        read_text(tmp_path / "book.csv")
