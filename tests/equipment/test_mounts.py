import pytest

import layoutopt
from layoutopt.equipment.mounts import build_mount, chosen_mounts
from layoutopt.settings import load_settings


def mount(name, config=None):
    return build_mount(name, load_settings(config))


@pytest.mark.parametrize(
    ("name", "width", "tables"),
    [
        ("tracker-1v", 2.11, [("1Vx56", 56, 61.77, 7, 4765.94), ("1Vx28", 28, 30.98, 5, 2727.45)]),
        ("tracker-2v", 4.245, [("2Vx56", 112, 61.77, 9, 11300), ("2Vx28", 56, 30.98, 5, 5881.81)]),
    ],
)
def test_the_papers_trackers(name, width, tables):
    found = mount(name)
    assert found.width_m == width
    assert [(t.kind, t.modules, t.length_m, len(t.pile_places), t.structure_cost) for t in found.tables] == tables


def test_sizes_follow_from_the_module_and_the_gaps():
    own = {
        "type": "fixed",
        "modules_up": 4,
        "orientation": "H",
        "module_gap_m": 0.03,
        "tables": [5, {"modules_long": 9, "length_m": 22}],
    }
    found = mount("mine", {"module": {"preset": "bifacial-700"}, "mounts": {"mine": own}})
    assert found.width_m == pytest.approx(4 * 1.303 + 3 * 0.03)
    assert [(t.kind, t.modules, t.length_m) for t in found.tables] == [
        ("4Hx9", 36, 22),
        ("4Hx5", 20, pytest.approx(12.04)),
    ]
    assert found.tables[1].structure_cost == pytest.approx(25 * 20 * 2.384 * 1.303)


def test_a_built_in_tracker_grows_with_a_larger_module():
    found = mount("tracker-1v", {"module": {"preset": "bifacial-700"}})
    assert (found.width_m, found.tables[0].kind) == (2.384, "1Vx56-700W")
    assert found.tables[0].length_m > 56 * 1.303


def test_best_stands_for_every_mount():
    settings = load_settings({"mounts": {"mine": {"type": "dome", "tables": [9]}}}, mount="best")
    assert [each.name for each in chosen_mounts(settings)] == [
        "tracker-1v",
        "tracker-2v",
        "fixed-1v",
        "fixed-2v",
        "dome-1v",
        "mine",
    ]


@pytest.mark.parametrize(
    ("own", "words"),
    [
        ({"tables": [9]}, "needs a type and tables"),
        ({"type": "fixed", "tables": [9, 9]}, "twice"),
        ({"type": "fixed", "tables": [{"modules_long": 9, "length_m": 5}]}, "too little for 9 modules"),
    ],
)
def test_an_impossible_mount_is_refused(own, words):
    with pytest.raises(layoutopt.SettingsError, match=words):
        mount("mine", {"mounts": {"mine": own}})
