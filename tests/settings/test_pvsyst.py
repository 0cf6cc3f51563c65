import re

import pytest

from layoutopt import InputError, Settings
from layoutopt.settings import load_settings
from layoutopt.settings.reference import settings_template
from tests.settings.equipment import OND, PAN


@pytest.fixture
def saved(tmp_path):
    def save(content, name="x.PAN", encoding="utf-8"):
        (path := tmp_path / name).write_bytes(content.encode(encoding) if isinstance(content, str) else content)
        return path

    return save


def test_a_pan_file_gives_the_module(saved):
    module = load_settings(module=saved(PAN)).module
    assert (module.name, module.length_m, module.width_m) == ("Müller Solar, S.A. 007", 2.384, 1.096)
    assert (module.power_w, module.bifaciality, module.mass_kg) == (545, 0.75, 29.5)
    assert (module.voc_v, module.vmp_v, module.isc_a, module.imp_a) == (37.9, 31.5, 18.45, 17.3)
    assert (module.temp_coefficient, module.voc_coefficient) == pytest.approx((-0.0033, -0.0025))
    assert (module.half_cut, module.cells_long) == (True, 22)
    assert module.iam == ((0, 1), (50, 0.98), (70, 0.85), (80, 0.6), (90, 0))


def test_the_diode_model_comes_near_a_laboratorys_low_light_figures(saved):
    """TÜV NORD's parameters and measurements of the JKM650N-66HL4M-BDV."""
    own = {"PNom": 650, "Isc": 16.44, "Voc": 50.28, "Imp": 15.64, "Vmp": 41.58, "NCelS": 66, "Gamma": 1.11}
    text = PAN.replace("-94.75", "-122.3")
    for key, value in (own | {"RShunt": 3500, "Rp_0": 16000, "RSerie": 0.191}).items():
        text = re.sub(rf"(?m)^  {key}=.*", f"  {key}={value}", text)
    curve = dict(load_settings(module=saved(text)).module.low_light)
    assert [curve[200], curve[400], curve[800]] == pytest.approx([0.9813, 0.9941, 0.9979], abs=0.008)


def test_an_ond_file_gives_the_inverter_of_its_kind(saved):
    inverter = load_settings(inverter=saved(OND)).inverter
    assert (inverter.kva, inverter.ac_v, inverter.mppt_min_v, inverter.mppt_max_v) == (100, 400, 200, 1000)
    assert (inverter.max_dc_v, inverter.central_kva) == (1100, 4400)
    assert inverter.efficiency == ((0.005, 0), (0.1, 0.95), (0.5, 0.98), (1.1, 0.97))
    large = re.sub(r"(?s)    ProfilPIO.*End of TCubicProfile\n", "", OND).replace("100.000", "2500.0")
    inverter = load_settings(inverter=saved(large)).inverter
    assert (inverter.kind, inverter.central_kva, inverter.central_ac_v, inverter.kva) == ("central", 2500, 400, 330)
    assert inverter.efficiency == ((1, 0.975),)


SAVED_AS = {
    "a mark": lambda text: text.encode("utf-8-sig"),
    "Windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "decimal commas": lambda text: re.sub(r"(\d)\.(\d)", r"\1,\2", text),
    "and semicolons": lambda text: re.sub(r"(\d)\.(\d)", r"\1,\2", re.sub(r"(\d),(\d)", r"\1;\2", text)),
    "no indentation": lambda text: re.sub(r"(?m)^ +", "", text),
    "tabs and spaces": lambda text: text.replace("  ", "\t").replace("=", " = ").replace("\n", " \n\n"),
    "upper-case keys": lambda text: re.sub(r"(?m)^ *\w+=", lambda key: key[0].upper(), text).rstrip(),
}


@pytest.mark.parametrize("way", SAVED_AS)
@pytest.mark.parametrize(("flag", "text"), [("module", PAN), ("inverter", OND)], ids=["PAN", "OND"])
def test_a_file_reads_the_same_however_it_was_saved(saved, way, flag, text):
    assert load_settings(**{flag: saved(text)}) == load_settings(**{flag: saved(SAVED_AS[way](text))})


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"\x0epvModule;6.12\r\n\x07\x00\x00\x00\x8a\x00\x80\x09Acme" * 9, "PVsyst 6.40 or newer and save it again"),
        (OND, "give it to --inverter"),
        ("", "not a PVsyst file of a module"),
        (PAN[:700], "cut short"),
        (PAN.replace("  PNom=545.0\n", ""), "it has no PNom"),
        (PAN.replace("Width=1.096", "Width=1096"), "Width is 1096, where 0.2 to 5 m"),
        (PAN.replace("545.0", "54.5"), "Vmp × Imp is 545 W"),
        (PAN.replace("-94.75", "-0.25"), "muVocSpec is -0.25"),
        (PAN.replace("-0.330", "n/a"), "which is not a number"),
        (PAN.replace("50.0,0.98000", "50,0,98"), "not clearly two numbers"),
        (PAN.replace("50.0,0.98000", "50.0,98"), "iam input should be less"),
    ],
    ids=range(11),
)
def test_a_wrong_file_gets_its_cause(saved, content, words):
    with pytest.raises(InputError, match=re.escape(words)):
        load_settings(module=saved(content))


def test_settings_that_were_read_need_their_files_no_more(saved, tmp_path):
    pan, ond = saved(PAN), saved(OND, "x.OND")
    settings = load_settings(None, ["module.bifaciality=0.8"], preset="utility", module=pan, inverter=ond)
    assert (settings.module.power_w, settings.module.bifaciality) == (545, 0.8)  # 0.8 is also the preset's
    pan.unlink(), ond.unlink()
    assert Settings.model_validate_json(settings.model_dump_json()) == load_settings(settings) == settings
    assert load_settings(saved(settings_template(settings), "s.toml")) == settings


def test_a_stronger_sources_module_replaces_a_weaker_one_whole(saved):
    first = load_settings({"module": {"file": saved(PAN), "price": 70}})
    other = saved(PAN.replace("545.0", "550.0").replace("IAMMode=UserProfile", ""), "y.PAN")
    edited = first.model_dump() | {"module": first.module.model_dump() | {"file": str(other)}}
    spelt = {"module": Settings().module.model_dump() | {"file": str(other), "price": 70}}
    for settings in (load_settings(first, module=other), load_settings(edited), Settings(**spelt)):
        assert (settings.module.power_w, settings.module.iam, settings.module.price) == (550, (), 70)
    assert load_settings(first, ["module.preset=mono-430"]).module == Settings(module={"price": 70}).module


def test_two_real_files(shared):
    folder = shared / "data" / "equipment"
    settings = load_settings(module=next(folder.glob("*.PAN")), inverter=next(folder.glob("*.OND")))
    module, inverter = settings.module, settings.inverter
    assert (module.power_w, module.length_m, module.bifaciality, inverter.kva) == (550, 2.278, 0.7, 250)
    assert 27 * module.voc_v * (1 - 35 * module.voc_coefficient) == pytest.approx(1468.3, abs=0.05)
    assert max(share for _, share in inverter.efficiency) == pytest.approx((0.9826 + 0.9904 + 0.9886) / 3, abs=1e-4)
