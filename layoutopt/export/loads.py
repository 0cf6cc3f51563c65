"""The preliminary loads on each table and each pile."""

import numpy as np
import pandas as pd

from layoutopt.equipment.loads import pressures_kn_m2
from layoutopt.export.package import Package
from layoutopt.export.piles import LABELS

_BASIS = "preliminary"


def load_frames(package: Package) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Those of the tables, and those of the piles. Down is positive."""
    tables, piles, info = package.tables, package.piles, package.info
    by_mount = {name: pressures_kn_m2(mount, info.settings) for name, mount in info.mounts.items()}
    pressures = pd.DataFrame(by_mount).T.loc[tables.mount].reset_index(drop=True)
    area_m2 = tables.width_m * tables.length_m
    forces = pressures.mul(area_m2, axis=0).add_suffix("_kn")
    on_tables = tables.frame[["parcel", "table_id", "kind"]].assign(basis=_BASIS, area_m2=area_m2)
    index, share = piles["index"].to_numpy(), piles["share"].to_numpy()
    on_piles = piles[LABELS].assign(basis=_BASIS, area_m2=area_m2[index] * share)
    pile_forces = pd.DataFrame(forces.to_numpy()[index] * share[:, np.newaxis], columns=forces.columns)
    return on_tables.join([pressures.add_suffix("_kn_m2"), forces]).round(4), on_piles.join(pile_forces).round(3)


def load_notes(package: Package) -> list[str]:
    info = package.info
    used = {mount.name: mount for mount, _ in package.tables.parcels}
    given = info.settings.structure.model_dump(exclude={"embedment_m", "exposure"}, exclude_none=True)
    return [
        "The loads are preliminary, and size nothing: that takes a structural engineer. Down is positive.",
        *(f"structure.{key} = {value:g}" for key, value in given.items()),
        *(f"Exposure factor of {name}: {mount.exposure:g}" for name, mount in used.items()),
    ]
