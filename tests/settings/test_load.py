import re
from pathlib import Path

import pytest

from layoutopt import Settings, SettingsError
from layoutopt.settings import load_settings
from layoutopt.settings.reference import settings_markdown, settings_template


def test_a_flag_beats_set_which_beats_the_file(tmp_path):
    (path := tmp_path / "s.toml").write_text("[layout]\nsetback_m = 1\ntable_gap_m = 1\npitch = 7\nrule_min_gcr = 0.3")
    layout = load_settings(path, ["layout.setback_m=2", "layout.table_gap_m=2"], setback=3, gcr=0.4).layout
    assert (layout.setback_m, layout.table_gap_m, layout.rule_min_gcr, layout.pitch, layout.gcr) == (
        3,
        2,
        0.3,
        "rule",
        0.4,
    )


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_file_from_notepad_reads_the_same_and_its_paths_start_at_its_folder(tmp_path, encoding):
    (path := tmp_path / "s.toml").write_bytes(
        '[costs]\r\ncurrency = "€"\r\n[terrain]\r\ndem = "año.tif"'.encode(encoding)
    )
    settings = load_settings(path)
    assert (settings.costs.currency, settings.terrain.dem) == ("€", str(tmp_path / "año.tif"))


@pytest.mark.parametrize(
    ("assignment", "words"),
    [
        ("layout.setbak_m=3", "Did you mean setback_m?"),
        ("setback_m=3", "Did you mean layout.setback_m?"),
        ("enrgy.sky=perez", "Did you mean energy?"),
        ("energy.sky=blue", "It takes perez, isotropic"),
        ("layout.setback_m=-1", "at least 0"),
        ("layout.setback_m=1,5", "cannot be '1,5'"),
        ("layout.setback_m=nan", "cannot be nan"),
        ("layout.setback_m=true", "cannot be True"),
        ("finance.discount_rate=6", "0.06 is 6 %"),
        ("layout.setback_m", "has no value"),
        ("mounts.mine.tipe=fixed", "Did you mean type?"),
    ],
)
def test_a_wrong_setting_gets_its_cure(assignment, words):
    with pytest.raises(SettingsError, match=re.escape(words)):
        load_settings(None, [assignment])


def test_a_decimal_comma_in_a_file_is_refused_with_its_line(tmp_path):
    (path := tmp_path / "s.toml").write_text("[layout]\nsetback_m = 7,5\n")
    with pytest.raises(SettingsError, match=r"setback_m = 7,5.*decimals with a point"):
        load_settings(path)


def test_the_template_holds_the_defaults(tmp_path):
    text = settings_template(Settings())
    live, _, _ = text.partition("# [[exclude]]")
    live += text[text.index("[roads]") : text.index("# [mounts.NAME]")] + text[text.index("[structure]") :]
    (path := tmp_path / "s.toml").write_text(re.sub(r"(?m)^# (\w+ = .+)$", r"\1", live), "utf-8")
    assert load_settings(path).model_dump() == Settings().model_dump()
    assert "sky" in load_settings(path).energy.model_fields_set


def test_the_template_keeps_what_was_stated(tmp_path):
    stated = {
        "exclude": [{"path": str(tmp_path / 'a "b".shp'), "buffer_m": 4}],
        "mounts": {"my mount": {"type": "fixed", "tables": [9, 4]}},
        "finance": {"tariff": list(range(24))},
    }
    (path := tmp_path / "s.toml").write_text(settings_template(load_settings(stated)), "utf-8")
    assert load_settings(path) == load_settings(stated)


def test_the_reference_page_is_up_to_date():
    page = (Path(__file__).parents[2] / "docs" / "settings.md").read_text("utf-8")
    assert page[page.index("\n## ") :] == settings_markdown(), "Run: python scripts/make_settings_page.py"
