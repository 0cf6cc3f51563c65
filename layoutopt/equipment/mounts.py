"""A mount and its tables, with every size and price worked out from the settings."""

import functools
import math
from typing import Any

from layoutopt.equipment.strings import MILD_SITE, DesignTemperatures, string_modules
from layoutopt.errors import SettingsError, choices
from layoutopt.model.mount import Mount, TableType
from layoutopt.settings import Settings
from layoutopt.settings.hardware import MountSettings, TableSettings
from layoutopt.settings.land import USUAL_MOUNTS
from layoutopt.settings.module import ModuleSettings
from layoutopt.settings.presets import built_in_mounts

PAPER_MODULE = ModuleSettings()
_PAPER_TRACKERS = {"1Vx56": (2.11, 61.77), "1Vx28": (2.11, 30.98), "2Vx56": (4.245, 61.77), "2Vx28": (4.245, 30.98)}
_USUAL_STRING = 30  # modules; a thin film's strings are so short that several of them take the place of one
_STATED_SIZE_SLACK = 0.995  # the paper's 1V table is 2.11 m wide, for a module of 2.115 m


@functools.cache
def _built_in() -> dict[str, MountSettings]:
    return {name: MountSettings(**values) for name, values in built_in_mounts().items()}


def mount_names(settings: Settings) -> list[str]:
    return list(_built_in() | settings.mounts)


def chosen_mounts(settings: Settings, default: tuple[str, ...] = USUAL_MOUNTS) -> tuple[Mount, ...]:
    """The mounts to compare. `best` stands for every built-in mount and every one in the settings."""
    for name, own in settings.mounts.items():
        if own.type is None and name not in _built_in():
            raise SettingsError(
                f"mounts.{name} needs a type and tables, or else the name of a built-in mount. "
                f"{choices(name, _built_in())}"
            )
    asked = settings.layout.mount or default
    names = [name for choice in asked for name in (mount_names(settings) if choice == "best" else [choice])]
    return tuple(build_mount(name, settings) for name in dict.fromkeys(names))


def one_mount(settings: Settings) -> Mount:
    """The mount, for a job that describes one row geometry."""
    mounts = chosen_mounts(settings, default=USUAL_MOUNTS[:1])
    if len(mounts) > 1:
        raise SettingsError("This job takes one mount. Give one --mount, or compare several with `layoutopt design`.")
    return mounts[0]


def follows_string(name: str, settings: Settings) -> bool:
    """Whether a mount's tables are sized by the string, and so by the site's coldest morning."""
    built_in, own = _built_in().get(name), settings.mounts.get(name)
    if own is None:
        return built_in is not None and settings.layout.whole_strings
    usual = built_in or MountSettings()
    if own.strings != usual.strings and own.tables != usual.tables:
        raise SettingsError(f"mounts.{name} has both strings and tables, which say the same thing. Give only one.")
    is_asked = own.strings != usual.strings or settings.layout.whole_strings
    return bool(own.strings) and own.tables == usual.tables and is_asked


def _whole_strings(spec: MountSettings, modules: int) -> set[int]:
    """The modules on each table. One that cannot share them evenly among its rows is left out."""
    unit, up = modules * max(_USUAL_STRING // modules, 1), spec.modules_up
    return {strings * unit for strings in spec.strings if strings * unit % up == 0} or {math.lcm(unit, up)}


def _resized(spec: MountSettings, counts: set[int]) -> MountSettings:
    """With tables of these counts of modules. Steel that has a price of its own keeps its price for each module."""
    prices = [each.structure_cost / each.modules_long for each in spec.tables if each.structure_cost]
    tables = tuple(
        TableSettings.model_construct(modules_long=along, structure_cost=prices[0] * along if prices else None)
        for along in {max(count // spec.modules_up, 1) for count in counts}
    )
    return spec.model_copy(update={"tables": tables})


def _steel_cost(spec: MountSettings, table: TableSettings, is_built_in: bool, settings: Settings) -> float:
    costs, area_m2 = settings.costs, spec.modules_up * table.modules_long * settings.module.area_m2
    if spec.type == "tracker" and costs.tracker_per_m2 is not None and (is_built_in or table.structure_cost is None):
        return area_m2 * costs.tracker_per_m2 * spec.steel_factor
    return area_m2 * costs.structure_per_m2 if table.structure_cost is None else table.structure_cost


def _specification(name: str, settings: Settings) -> MountSettings:
    built_in, own = _built_in().get(name), settings.mounts.get(name)
    if built_in is None:
        if own is None:
            raise SettingsError(f"There is no mount {name}. {choices(name, [*mount_names(settings), 'best'])}")
        return own
    changes: dict[str, Any] = {key: value for key, value in own or () if value != getattr(built_in, key)}
    module = settings.module
    resized = (module.length_m, module.width_m) != (PAPER_MODULE.length_m, PAPER_MODULE.width_m)
    if resized or changes.keys() & {"modules_up", "orientation", "module_gap_m", "drive_gap_m"}:
        scale = (
            module.area_m2 / PAPER_MODULE.area_m2 * changes.get("modules_up", built_in.modules_up) / built_in.modules_up
        )
        derived = tuple(
            TableSettings(
                modules_long=table.modules_long, structure_cost=table.structure_cost and table.structure_cost * scale
            )
            for table in built_in.tables
        )
        changes = {"width_m": None, "tables": derived} | changes
    return built_in.model_copy(update=changes)


def _size_m(stated_m: float | None, count: int, module_m: float, gaps_m: float, key: str) -> float:
    if stated_m is not None and stated_m < count * module_m * _STATED_SIZE_SLACK:
        raise SettingsError(
            f"{key} is {stated_m:g} m, too little for {count} modules of {module_m:g} m. Raise it or unset it."
        )
    return stated_m or round(count * module_m + gaps_m, 6)


def build_mount(name: str, settings: Settings, temperatures: DesignTemperatures = MILD_SITE) -> Mount:
    """A built-in mount, or one from the settings, fitted with the settings' module for a site of these extremes."""
    if not follows_string(name, settings):
        return _build(name, settings)
    return _build(
        name, settings, _whole_strings(_specification(name, settings), string_modules(settings, temperatures))
    )


def refitted(built: Mount, settings: Settings) -> Mount:
    """A standing mount under new settings. Its tables keep their modules, whatever string the site would now allow."""
    is_by_string = follows_string(built.name, settings)
    return _build(built.name, settings, {table.modules for table in built.tables} if is_by_string else None)


def _build(name: str, settings: Settings, counts: set[int] | None = None) -> Mount:
    """With tables of these `counts` of modules, or else with those that the mount lists."""
    spec, module = _specification(name, settings), settings.module
    usual, own = _built_in().get(name, MountSettings()), settings.mounts.get(name)
    has_usual_tables = name in _built_in() and (own is None or own.tables == usual.tables)
    spec = _resized(spec, counts) if counts else spec
    control_cost = spec.control_cost
    if settings.costs.tracker_controller is not None and control_cost == usual.control_cost:
        control_cost = settings.costs.tracker_controller
    if spec.type is None or not spec.tables:
        raise SettingsError(f'mounts.{name} needs a type and tables, such as type = "fixed" and tables = [28, 14].')
    if len({table.modules_long for table in spec.tables}) < len(spec.tables):
        raise SettingsError(f"mounts.{name}.tables has the same modules_long twice. Keep one of each.")
    is_tracker = spec.type == "tracker"
    up_m, along_m = (module.length_m, module.width_m)[:: 1 if spec.orientation == "V" else -1]
    width_m = _size_m(
        spec.width_m, spec.modules_up, up_m, (spec.modules_up - 1) * spec.module_gap_m, f"mounts.{name}.width_m"
    )

    def build_table(table: TableSettings) -> TableType:
        gaps_m = (table.modules_long - 1) * spec.module_gap_m + is_tracker * spec.drive_gap_m
        length_m = _size_m(table.length_m, table.modules_long, along_m, gaps_m, f"A length_m of mounts.{name}")
        # A tracker has an odd number of piles, so that its drive stands in the middle.
        piles = table.piles or (max(3, math.ceil(length_m / 9) | 1) if is_tracker else max(2, math.ceil(length_m / 4)))
        modules = spec.modules_up * table.modules_long
        kind = f"{spec.modules_up}{spec.orientation}x{table.modules_long}"
        if is_tracker and (counts or _PAPER_TRACKERS.get(kind, (width_m, length_m)) != (width_m, length_m)):
            kind += f"-{module.power_w:g}W"  # the bare name means the paper's size
        places = tuple(sorted(table.pile_places or [(pile + 0.5) / piles for pile in range(piles)]))
        if len(set(places)) < len(places):
            raise SettingsError(f"mounts.{name} has two piles in one place. Give each of pile_places once.")
        cost = _steel_cost(spec, table, has_usual_tables, settings)
        is_listed = not has_usual_tables or settings.costs.tracker_per_m2 is None
        return TableType(kind, modules, length_m, places, cost, table.parts if is_listed else None)

    family = settings.tracker if is_tracker else settings.fixed
    return Mount(
        name=name,
        type=spec.type,
        width_m=width_m,
        strings_up=spec.modules_up,
        tables=tuple(sorted(map(build_table, spec.tables), key=lambda table: -table.length_m)),
        motor_cost=spec.motor_cost * is_tracker,
        control_cost=control_cost * is_tracker,
        exposure=settings.structure.exposure or spec.exposure,
        walkway_m=family.walkway_m,
        clearance_m=family.clearance_m,
        ridge_gap_m=settings.fixed.ridge_gap_m * (spec.type == "dome"),
        max_angle_deg=settings.tracker.max_angle_deg * is_tracker,
        max_slope_pct=spec.max_slope_pct or family.max_slope_pct,
        max_cross_slope_pct=spec.max_cross_slope_pct or family.max_cross_slope_pct,
        pile_tolerance_m=spec.pile_tolerance_m or family.pile_tolerance_m,
    )
