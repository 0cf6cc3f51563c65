import numpy as np
import pytest

from layoutopt.equipment.strings import DesignTemperatures, cold_voc_v, design_temperatures, string_lengths
from layoutopt.settings import load_settings
from layoutopt.settings.inverter import InverterSettings
from layoutopt.settings.module import MODULE_PRESETS, ModuleSettings

MODULE = ModuleSettings(preset="bifacial-620")


@pytest.mark.parametrize(("min_c", "most", "volts"), [(-10, 28, 1481.6), (-20, 27, 1462.7)])
def test_the_longest_string_stays_within_the_system_voltage(min_c, most, volts):
    assert string_lengths(MODULE, InverterSettings(), DesignTemperatures(min_c, 70))[-1] == most
    assert most * cold_voc_v(MODULE, min_c) == pytest.approx(volts, abs=0.05)


def test_the_lowest_limit_holds_and_a_central_inverter_needs_longer_strings():
    cells = DesignTemperatures(-10, 70)  # 52.9 V open and cold, 34.95 V working and hot
    assert string_lengths(MODULE, InverterSettings(), cells, is_central=True) == range(26, 29)
    assert string_lengths(MODULE, InverterSettings(), cells, 1000)[-1] == 18
    assert string_lengths(MODULE, InverterSettings(max_dc_v=1100), cells)[-1] == 20
    assert string_lengths(MODULE, InverterSettings(mppt_max_v=850), cells)[-1] == 21
    assert not string_lengths(MODULE, InverterSettings(), cells, 1000, is_central=True)


def test_a_year_of_monthly_means_gets_wider_margins():
    air, ghi = np.array([-4.0, 30, 35]), np.array([0.0, 800, 0])
    assert design_temperatures(air, ghi, 45, is_hourly=True) == (-9, 55)
    assert design_temperatures(air, ghi, 45, is_hourly=False) == (-16, 60)
    assert design_temperatures(air, ghi, 45, is_hourly=True, min_temp_c=0).min_c == 0


@pytest.mark.parametrize("name", MODULE_PRESETS)
def test_each_modules_electrics_give_its_power(name):
    module = ModuleSettings(preset=name)
    assert module.vmp_v * module.imp_a == pytest.approx(module.power_w, rel=0.001)


def test_values_like_another_presets_are_kept_and_a_stronger_preset_replaces_a_spelt_one():
    assert load_settings({"module": {"length_m": 2.382, "width_m": 1.134, "power_w": 620}}).module.power_w == 620
    spelt = {"module": ModuleSettings(noct_c=41).model_dump()}
    module = load_settings(spelt, ["module.preset=bifacial-700"]).module
    assert (module.power_w, module.noct_c) == (700, 41)
