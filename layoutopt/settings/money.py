"""Settings for costs and finance."""

from typing import Literal, Self

from pydantic import model_validator

from layoutopt.settings.base import Section, setting

Profile = float | tuple[float, ...] | tuple[tuple[float, ...], ...] | str


class CostSettings(Section):
    """Costs. The defaults are assumptions, not quotations."""

    currency: str = setting("EUR", "A label for all money. Nothing is converted.", min_length=1, max_length=12)
    module_per_w: float = setting(0.12, "Modules.", "money/W", ge=0)
    structure_per_m2: float = setting(25.0, "Structure with no price of its own, by module area.", "money/m²", ge=0)
    plant_per_kwp: float = setting(300.0, "The balance of system (BOS): inverters, cables, labour.", "money/kWp", ge=0)
    land_per_m2: float = setting(1.0, "Buying or preparing land.", "money/m²", ge=0)
    cut_per_m3: float = setting(4.0, "Digging and moving soil, with grading.", "money/m³", ge=0)
    fill_per_m3: float = setting(4.0, "Placing and compacting it.", "money/m³", ge=0)
    fixed_sum: float = setting(0.0, "A sum for each plant, such as its grid connection.", "money", ge=0)
    upkeep_share: float = setting(0.005, "Yearly O&M, as a share of the investment.", ge=0, le=0.5)
    upkeep_per_kwp: float = setting(7.0, "Yearly O&M by power.", "money/kWp", ge=0)
    rent_per_m2: float = setting(0.12, "Yearly cost of land.", "money/m²", ge=0)
    tracker_per_m2: float | None = setting(
        None, "Tracker steel by module area, without piles. Unset: the built-in parts lists.", "money/m²", ge=0
    )
    tracker_controller: float | None = setting(
        None, "One tracker's controller. Unset: with a share of the plant's control units.", "money", ge=0
    )
    plant_control: float = setting(0.0, "The control units and weather station of a tracker plant.", "money", ge=0)
    pile: float = setting(0.0, "One pile, driven, where the structure's price leaves it out.", "money", ge=0)
    mounting_per_module: float = setting(0.0, "Labour to put up the structure and the modules.", "money", ge=0)
    electrics_per_kwp: float = setting(
        0.0, "Inverters, stations and cables, where no electrical design prices them.", "money/kWp", ge=0
    )
    site_per_kwp: float = setting(0.0, "Site set-up, logistics, monitoring and security.", "money/kWp", ge=0)
    grid_per_kva: float = setting(0.0, "The grid connection, by the power that may be exported.", "money/kVA", ge=0)
    development_per_kwp: float = setting(0.0, "Engineering, permits and development.", "money/kWp", ge=0)
    contingency_share: float = setting(0.0, "Contingency, as a share of all but land and fixed_sum.", ge=0, le=1)
    inverter_replacement_per_kva: float = setting(
        35.0, "New inverters, each time that finance.inverter_life_years have passed.", "money/kVA", ge=0
    )
    basis: Literal["fixed-area", "fixed-power"] | None = setting(
        None,
        "Pay for the whole parcel, or for the land used. Unset: the parcel, unless there is a target or no parcel.",
    )


class FinanceSettings(Section):
    """Time, the price of energy in real terms, tax and debt."""

    life_years: int = setting(30, "The years of operation that count.", ge=1, le=100)
    degradation: float = setting(0.005, "The share of output lost each year.", ge=0, le=0.1)
    discount_rate: float = setting(0.06, "The real discount rate: 0.06 is 6 %.", ge=-0.1, le=0.9)
    tariff: Profile = setting(
        55.0,
        "The selling price: a number, 24 hours, 12 months, 12 lists of 24, or a CSV file.",
        "money/MWh",
        is_path=True,
    )
    buy_price: Profile = setting(
        150.0, "The price that a load pays the grid, in the same forms.", "money/MWh", is_path=True
    )
    load_kw: Profile | None = setting(None, "A load on the site, in the same forms.", "kW", is_path=True)
    weekend_load_kw: Profile | None = setting(
        None, "That load on Saturdays and Sundays, if it differs.", "kW", is_path=True
    )
    inverter_life_years: int | None = setting(None, "Inverters are replaced this often. Unset: never.", ge=1, le=100)
    inflation: float = setting(0.0, "Prices and running costs grow by this each year: 0.02 is 2 %.", ge=-0.1, le=0.9)
    tax_rate: float = setting(
        0.0, "On income less running costs, depreciation and interest: 0.25 is 25 %.", ge=0, le=0.9
    )
    depreciation_years: int = setting(20, "Straight line, on the whole investment, from year 1.", ge=1, le=100)
    debt_share: float = setting(0.0, "The share of the investment that is borrowed: 0.7 is 70 %.", ge=0, le=1)
    debt_rate: float = setting(0.05, "Its nominal interest rate: 0.05 is 5 %.", ge=0, le=0.9)
    debt_years: int = setting(18, "It is repaid in this many equal yearly sums, from year 1.", ge=1, le=100)

    @property
    def is_financed(self) -> bool:
        """Whether the owner's cash flow differs from the project's."""
        return bool(self.inflation or self.tax_rate or self.debt_share)

    @model_validator(mode="after")
    def _repaid_in_time(self) -> Self:
        if self.debt_share and self.debt_years > self.life_years:
            raise ValueError(f"the debt outlasts the plant, so lower debt_years to {self.life_years} or fewer")
        return self

    @model_validator(mode="after")
    def _whole_week(self) -> Self:
        if self.weekend_load_kw is not None and self.load_kw is None:
            raise ValueError("weekend_load_kw needs load_kw for the working days")
        return self
