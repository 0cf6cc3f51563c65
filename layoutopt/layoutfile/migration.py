"""The layers that a file of format 1 lacks, made from those that it has."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

import numpy as np
import shapely

from layoutopt.arrays import Array
from layoutopt.designs.projector import Projector
from layoutopt.designs.result import Row
from layoutopt.geo.shapes import areas, inset, made_valid
from layoutopt.layoutfile import format1
from layoutopt.layoutfile.frames import digests
from layoutopt.layoutfile.info import opened
from layoutopt.layoutfile.route import projector_for
from layoutopt.layoutfile.schema import DIGESTS, EDITABLE, INFO_TABLE, layer_names
from layoutopt.model.ground import NO_HEIGHT
from layoutopt.model.plant import own_axes

if TYPE_CHECKING:
    from layoutopt.layoutfile.contents import Contents

_SLIVER_M = 0.02


def _is_edited(contents: "Contents") -> bool:
    """Format 1 has no checksums. But its own table is written last, and GDAL dates each change to a layer."""
    assert contents.path
    with opened(contents.path) as database:
        dates = dict(database.execute("SELECT table_name, last_change FROM gpkg_contents"))
    if any(dates.get(name, "") > dates.get(INFO_TABLE, "") for name in ("tables", "roads")):
        return True
    parcels = contents.layer("parcels").set_index("parcel")["tables"]
    counts = contents.layer("tables")["parcel"].value_counts(dropna=False)
    return not contents.info.settings.output.summary_only and counts.to_dict() != parcels[parcels > 0].to_dict()


def _projectors(contents: "Contents") -> dict[str, Projector]:
    parcels = contents.layer("parcels")
    own = parcels[parcels["status"] != "failed"]
    return {
        parcel: projector_for(parcel, contents.info, outline)[0]
        for parcel, outline in zip(own["parcel"], own.geometry, strict=True)
    }


def _exclusions(contents: "Contents") -> Iterator[Row]:
    """What the usable land lacks, but for the setback, the roads and missing heights."""
    lost = contents.layer("lost")
    layers = contents.layer("usable"), contents.layer("roads"), lost[lost["cause"] == NO_HEIGHT]
    for parcel, projector in _projectors(contents).items():
        shapes = np.concatenate([frame.geometry[frame["parcel"] == parcel].to_numpy() for frame in layers])
        known = shapely.union_all(shapely.make_valid(shapely.transform(shapes, projector.to_site)))
        rest = areas(inset(projector.frame.outline, contents.info.settings.layout.setback_m) - known)
        opened_up = shapely.buffer(shapely.buffer(rest, -_SLIVER_M, join_style="mitre"), _SLIVER_M, join_style="mitre")
        if not (rest := areas(made_valid(opened_up) & rest)).is_empty:
            yield {"parcel": parcel, "height_m": 0.0, "geometry": projector.area(rest)}


def _is_backward(contents: "Contents") -> Array:
    """The tables whose first side runs against the plant's azimuth: one side of each dome."""
    tables, azimuths_deg = contents.layer("tables"), contents.layer("parcels").set_index("parcel")["azim_deg"]
    found, corners = np.zeros(len(tables), bool), shapely.get_coordinates(tables.geometry.array).reshape(-1, 5, 2)
    for parcel, projector in _projectors(contents).items():
        if contents.mounts[parcel].sides > 1:
            own = (tables["parcel"] == parcel).to_numpy()
            across = projector.to_site(corners[own, 1]) - projector.to_site(corners[own, 0])
            found[own] = across @ own_axes(np.array(azimuths_deg[parcel]))[1] < 0
    return found


def migrated(contents: "Contents", name: str) -> Iterable[Row]:
    """A layer's rows. What follows from the tables is left out if they were edited, until they are evaluated again."""
    settings = contents.info.settings
    if name == "notes":
        return format1.note_rows(contents.layer("parcels"))
    if name == "costs":
        return (
            row | {"parcel": parcel}
            for parcel in contents.layer("details")["parcel"]
            for row in format1.cost_rows(contents.details(parcel), contents.mounts[parcel], settings.module.power_w)
        )
    if name == "exclusions":
        return _exclusions(contents)
    if name == "piles" and not _is_edited(contents):
        return format1.pile_rows(contents.layer("tables"), contents.mounts, _is_backward(contents))
    if name == DIGESTS and not _is_edited(contents):
        assert contents.path
        stored = type(contents).read(contents.path)  # the layers in memory may have been edited since
        frames = {each: stored.layer(each) for each in layer_names(settings) if each in EDITABLE}
        return ({"parcel": parcel, "digest": digest} for parcel, digest in digests(frames, settings).items())
    return ()
