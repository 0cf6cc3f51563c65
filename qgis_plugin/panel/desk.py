"""What the panel's buttons do, with no widget in it."""

from __future__ import annotations

import contextlib
import functools
from dataclasses import replace
from pathlib import Path
from typing import Any, Callable

from qgis.core import QgsCoordinateTransform, QgsFeature, QgsGeometry, QgsProject
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..engine.errors import Cancelled, Crashed, PluginError
from ..engine.install import Installer
from ..engine.install import Request as SetUpRequest
from ..results.layers import LISTENERS, is_same, open_layers
from . import printing, store
from .plant_map import PlantMap
from .request import Request, chosen_parcels
from .sketches import Sketches
from .state import DRAFT, Book, Variant
from .worker import Job, Run, Work, Worker

_DESIGNING, _UPDATING = "Designing…", "Working out the edited plant…"
_EDITED = "Edited by hand"


class Desk(QObject):
    changed = pyqtSignal()
    """The variants have, or the one that is shown."""
    inputs_replaced = pyqtSignal()
    described = pyqtSignal()
    said = pyqtSignal(str)
    failed = pyqtSignal(object)

    def __init__(self, iface: Any, parent: Any) -> None:
        super().__init__(parent)
        self.project, self.book = QgsProject.instance(), Book()
        self.description: dict[str, Any] = {"fields": [], "formats": []}
        self.worker, self.map = Worker(self), PlantMap(iface, self.project, self)
        self.sketches = Sketches(self.project, self)
        self._is_awake = False
        self._before_move = Book()
        self._is_unreadable = self._was_writing = False
        self.worker.ended.connect(self._ended)
        self.map.edited.connect(self._edited_by_hand)
        self.sketches.edited.connect(self._sketch_edited)
        self._links = [
            (self.project.cleared, self._forget),
            (self.project.readProject, self._opened),
            (self.project.writeProject, self._saving),
            (self.project.projectSaved, self._saved),
        ]
        for signal, slot in self._links:
            signal.connect(slot)
        LISTENERS.append(self._rewritten)
        self._opened()

    def close_down(self) -> None:
        self.worker.abandon()
        self.map.unlock()
        self.map.close_down()
        self.sketches.close_down()
        if not self._is_unreadable and self.book != Book():
            store.write(self.book, self.project)  # for the plugin's next version, which may be loading
        for signal, slot in self._links:
            signal.disconnect(slot)
        LISTENERS.remove(self._rewritten)

    # The project

    def _forget(self) -> None:
        self.worker.abandon()
        self.map.close_down()
        self.sketches.close_down()
        self.book, self._is_unreadable, self._was_writing = Book(), False, False
        self._is_awake = False
        self.inputs_replaced.emit()
        self.changed.emit()

    def _opened(self, *_: Any) -> None:
        refusal = None
        try:
            self.book = store.read(self.project)
        except PluginError as error:
            self.book, self._is_unreadable, refusal = Book(), True, error
        self._is_awake = False
        self.sketches.show(self.book.inputs.sketches)
        self.map.unlock()  # it may have been saved during a design
        self.map.watch()
        self.inputs_replaced.emit()
        self.changed.emit()
        if refusal:
            self.failed.emit(refusal)

    def _saving(self, *_: Any) -> None:
        book, folder = self.book, store.beside(self.project)
        if self._is_unreadable and book == Book():
            return
        book.inputs.sketches = self.sketches.read()
        # Files that are being written stay where they are until the next save.
        if folder and book.folder not in (None, folder) and not (self.worker.is_busy or self.map.is_being_edited):
            try:
                before = replace(book)
                store.move_in(book, folder)
                self._before_move = before
                if book.shown and self.map.layers():
                    self._show(book.shown)
            except PluginError as error:
                self.failed.emit(error)
        store.write(book, self.project)

    def _saved(self) -> None:
        before, self._before_move = self._before_move, Book()
        if not any(open_layers(each.file, self.project) for each in before.variants):
            store.tidy(before)

    def _rewritten(self, path: Path) -> None:
        if any(is_same(each.file, path) for each in self.book.variants):
            self.check()

    def _show(self, variant: Variant) -> None:
        self.map.show(variant.name, variant.file, variant.summary)
        self.book.shown_name = variant.name
        printing.publish(self.project, variant)
        self.project.setDirty(True)
        self.changed.emit()

    def shown(self) -> Variant:
        if self.book.shown is None:
            raise PluginError("There is no plant yet. Select a parcel, and press Design.")
        return self.book.shown

    # The engine

    def _ended(self, error: Exception | None, warnings: list[str], was_cancelled: bool) -> None:
        was_writing, self._was_writing = self._was_writing, False
        self.map.unlock()
        # It may have ended between writing the file and saying so.
        if was_writing and (isinstance(error, Crashed) or (isinstance(error, Cancelled) and was_cancelled)):
            self.check()

    def wake(self) -> None:
        """Once for each project: get the fields, and catch up with what was done to its layouts meanwhile."""
        if not self._is_awake:
            self._is_awake = True
            self.describe()
            self.check(and_update=True)

    def set_up(self, *, fetch_python: bool) -> None:
        def work(run: Run) -> Callable[[], None]:
            Installer(run.home.private, run.home.machine, SetUpRequest(fetch_python=fetch_python), run).install()
            self._is_awake = False
            return self.wake

        self.worker.submit(Job("Setting up the engine…", lambda: work))

    def describe(self) -> None:
        """Ask for the fields, which also starts the engine."""

        def begin() -> Work:
            inputs = self.book.inputs.copy()
            return lambda run: functools.partial(
                self._described, run.ask("describe", entries=inputs.entries, config=inputs.config)
            )

        self.worker.submit(Job("Starting the engine…", begin, is_quiet=True), supersedes=True)

    def _described(self, description: dict[str, Any]) -> None:
        self.description = description
        self.described.emit()

    def check(self, *, and_update: bool = False) -> None:
        """Read each variant's figures from its file, which may have changed since they were noted."""

        def begin() -> Work:
            variants = [each for each in self.book.variants if each.file.is_file()]

            def work(run: Run) -> Callable[[], None]:
                summaries = [run.ask("summary", layout=str(each.file)) for each in variants]
                return functools.partial(done, variants, summaries)

            return work

        def done(variants: list[Variant], summaries: list[dict[str, Any]]) -> None:
            for variant, summary in zip(variants, summaries):
                if summary["fingerprint"] == variant.summary["fingerprint"]:
                    variant.summary["is_stale"] = summary["is_stale"]
                    variant.is_edited |= summary["is_stale"]
                else:
                    variant.summary, variant.is_edited = summary, True
                    self.said.emit(f"“{variant.name}” has changed since its fields were noted, and may not match them.")
                    if variant is self.book.shown:
                        self._show(variant)
            self.changed.emit()
            if and_update and self.book.shown and self.book.shown.summary["is_stale"]:
                self._edited_by_hand()

        if self.book.variants:
            self.worker.submit(Job("Reading the layouts…", begin), supersedes=True)

    # Designing

    def design(self, layer: Any) -> None:
        """Lay out the parcels that are selected in a layer."""
        inputs = self.book.inputs
        inputs.parcels, inputs.parcel_layer = chosen_parcels(layer, inputs), layer.id()
        self.worker.submit(Job(_DESIGNING, functools.partial(self._begin_design, afresh=True)), supersedes=True)

    def follow(self) -> None:
        """An input has changed."""
        self.project.setDirty(True)
        if self.book.inputs.parcels:
            self.worker.submit(Job(_DESIGNING, functools.partial(self._begin_design, afresh=False)), supersedes=True)
        else:
            self.describe()

    def _begin_design(self, *, afresh: bool) -> Work:
        book = self.book
        self.map.stop_editing()
        book.inputs.sketches = self.sketches.read()
        inputs, shown, folder = book.inputs.copy(), book.shown, store.folder_of(book, self.project)
        figures = {field["key"] for field in self.description["fields"] if not field["moves_tables"]}
        # A new price or weather file is no reason to undo what was done by hand.
        is_update = (
            shown and shown.is_edited and not afresh and shown.inputs.without(figures) == inputs.without(figures)
        )
        source = shown if is_update else None
        request, draft = None if source else Request(inputs, self.project, self.sketches), book.find(DRAFT)
        if draft and draft.is_edited and draft is not source and draft.file.is_file():
            name = self._keep(draft, book.free_name(_EDITED)).name
            self.said.emit(f"Your edited plant is kept as the variant “{name}”.")
            draft = None
        path = draft.file if draft else store.free_file(folder, DRAFT)
        self.map.lock()
        self._was_writing = True

        def work(run: Run) -> Callable[[], None]:
            if request:
                summary = run.ask("design", layout=str(path), **request.values(run))
            else:
                assert source
                form = {"entries": inputs.entries, "config": inputs.config}
                summary = run.ask("update", layout=str(source.file), output=str(path), form=form)
            description = summary.pop("description")
            return functools.partial(done, Variant(DRAFT, path, inputs, summary, bool(source)), description)

        def done(variant: Variant, description: dict[str, Any]) -> None:
            book.put(variant)
            self._show(variant)
            self._described(description)
            if afresh:
                self.map.bring_into_view()
                if self.project.mapLayer(inputs.parcel_layer):  # its yellow would show between the rows
                    self.project.mapLayer(inputs.parcel_layer).removeSelection()

        return work

    def draw(self, kind: str, geometry: Any, crs: Any) -> Any:
        """Add a shape to a sketch, and give its layer."""
        layer = self.sketches.add(kind, geometry, crs)
        if kind == "parcel":
            layer.selectByIds([max(layer.allFeatureIds())])
            self.design(layer)
        else:
            self.follow()
        return layer

    def erase(self, kind: str) -> None:
        """Take back the last shape of a kind."""
        sketches = self.sketches.read()
        if kind in sketches:
            sketches[kind]["shapes"].pop()
            self.sketches.show({name: each for name, each in sketches.items() if each["shapes"]})
            self.follow()

    def _sketch_edited(self, kind: str) -> None:
        if kind != "parcel" or self.sketches.layer(kind).id() == self.book.inputs.parcel_layer:
            self.follow()

    # By hand

    def _edited_by_hand(self) -> None:
        def begin() -> Work:
            variant = self.shown()
            self.map.lock()
            self._was_writing = True
            return lambda run: functools.partial(done, variant, run.ask("update", layout=str(variant.file)))

        def done(variant: Variant, summary: dict[str, Any]) -> None:
            variant.summary = summary
            self._show(variant)

        if self.book.shown:
            self.book.shown.is_edited = self.book.shown.summary["is_stale"] = True
            self.changed.emit()
            self.worker.submit(Job(_UPDATING, begin), supersedes=True)

    def tables(self) -> Any:
        layer = self.map.layers().get("tables") if self.shown() else None
        if layer is None:
            raise PluginError("The plant's tables are not on the map. Click the variant to bring them back.")
        return layer

    def edit(self, tool: str, geometry: Any, crs: Any) -> None:
        """Have the engine `fill` an area or `slide` a row, and save what it answers as an edit of the tables."""

        def begin() -> Work:
            shape = QgsGeometry(geometry)
            shape.transform(QgsCoordinateTransform(crs, self.tables().crs(), self.project))
            values = {"layout": str(self.shown().file), "shape": shape.asWkt()}
            self.map.lock()
            return lambda run: functools.partial(done, run.ask(tool, **values))

        def done(edits: dict[str, Any]) -> None:
            self.map.unlock()
            _apply(self.tables(), edits)
            self.said.emit(edits["text"])

        self.worker.submit(Job("Placing tables…", begin))

    # Variants

    def _keep(self, variant: Variant, name: str) -> Variant:
        file = store.free_file(store.folder_of(self.book, self.project), name)
        store.copy_layout(variant.file, file)
        kept = replace(variant, name=name, file=file, inputs=variant.inputs.copy(), summary=dict(variant.summary))
        self.book.put(kept)
        if variant is self.book.shown:
            self._show(kept)
        if variant.name == DRAFT:
            self._drop(variant)
        return kept

    def _drop(self, variant: Variant) -> None:
        self.book.variants.remove(variant)
        # A project may come from anyone, and name any file.
        if variant.file.parent == self.book.folder and variant.file.suffix == ".gpkg":
            with contextlib.suppress(OSError):
                if not open_layers(variant.file, self.project):
                    store.remove_layout(variant.file)
        self.project.setDirty(True)
        self.changed.emit()

    def keep(self, name: str) -> None:
        name = " ".join(name.split())
        if not name or name.casefold() == DRAFT.casefold() or self.book.find(name):
            raise PluginError(f"There is already a variant “{name}”. Give another name." if name else "Give it a name.")
        self.map.stop_editing()
        self._keep(self.shown(), name)

    def switch(self, name: str) -> None:
        variant = self.book.find(name)
        assert variant
        self.map.stop_editing()
        drawn_parcels = {kind: each for kind, each in self.sketches.read().items() if kind == "parcel"}
        self.book.inputs = variant.inputs.copy()
        self.book.inputs.sketches.update(drawn_parcels)  # they are land, and belong to no variant
        self.sketches.show(self.book.inputs.sketches)
        self.inputs_replaced.emit()
        if not variant.file.is_file():
            self.map.clear()
            self.book.shown_name = name
            self.changed.emit()
        self._show(variant)
        self.describe()
        if variant.summary["is_stale"]:
            self._edited_by_hand()

    def delete(self) -> None:
        variant = self.shown()
        self.map.stop_editing()
        others = [each for each in self.book.variants if each is not variant and each.file.is_file()]
        if others:
            self.switch(others[-1].name)
        else:
            self.map.clear()
            self.book.shown_name = ""
        self._drop(variant)

    # Results

    def export(self, formats: list[str], folder: Path | None, crs: str, done: Callable[[list[str]], None]) -> None:
        """Export the variant that is on the map once the jobs before this one have ended."""

        def begin() -> Work:
            self.map.check_saved()
            values = {"layout": str(self.shown().file), "formats": formats, "folder": folder and str(folder)}
            return lambda run: functools.partial(done, run.ask("export", crs=crs or None, **values)["paths"])

        self.worker.submit(Job("Writing the files…", begin))


def _apply(layer: Any, edits: dict[str, Any]) -> None:
    was_editing = layer.isEditable()
    if not was_editing and not layer.startEditing():
        raise PluginError("The tables cannot be edited. Check that the layout file may be written.")
    for fid, shape in edits["moved"]:
        layer.changeGeometry(fid, QgsGeometry.fromWkt(shape))
    for values in edits["added"]:
        feature = QgsFeature(layer.fields())
        feature.setGeometry(QgsGeometry.fromWkt(values.pop("shape")))
        for column, value in values.items():
            feature[column] = value
        layer.addFeature(feature)
    if not layer.commitChanges(not was_editing):
        reasons = " ".join(layer.commitErrors())
        layer.rollBack()
        raise PluginError(f"The tables cannot be saved ({reasons}). Close other programs that have the file open.")
