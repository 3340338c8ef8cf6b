"""What depends on a plan's area follows an edit of it, whichever tool makes the edit."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsGeometry, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..base.errors import Failure
from ..study.document import Document
from ..study.keys import Key
from ..study.renaming import places, rename_in
from .buildings import carry_buildings, shift_between
from .plan import PLAN, PlanEditor, alternative_plans

Areas = dict[int, tuple[Any, QgsGeometry]]  # names and outlines, by the feature's id


class Follower(QObject):
    failed = pyqtSignal(object)

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self._before: dict[Key, Areas] = {}
        document.edit_started.connect(self._started)
        document.edit_ended.connect(self._ended)

    def _layouts(self) -> list[PlanEditor]:
        return [PlanEditor(self._document), *alternative_plans(self._document)]

    def _started(self, layer: QgsVectorLayer) -> None:
        self._before.update({e.key: _areas(e) for e in self._layouts() if e.layer is layer})

    def _ended(self, layer: QgsVectorLayer) -> None:
        history = self._document.history
        is_part_of_more = history.is_in_a_step  # advice, which moves the buildings itself
        editors = [each for each in self._layouts() if each.layer is layer]
        with history.continued():
            for editor in editors:
                before, after = self._before.pop(editor.key, {}), _areas(editor)
                try:
                    self._follow_names(editor, before, after)
                    if not is_part_of_more:
                        self._follow_moves(editor, before, after)
                except Failure as failure:
                    self.failed.emit(failure)

    def _follow_moves(self, editor: PlanEditor, before: Areas, after: Areas) -> None:
        if not (editor.has_own_areas or self._document.get((*editor.key, "buildings"))):
            return  # they have just moved with the plan
        pairs = [(before[area][1], after[area][1]) for area in before if area in after]
        moves = [(old, shift) for old, new in pairs if (shift := shift_between(old, new))]
        carry_buildings(self._document, editor, moves, editor.crs)

    def _follow_names(self, editor: PlanEditor, before: Areas, after: Areas) -> None:
        taken, left = ({name for name, _ in areas.values()} for areas in (before, after))
        for area in before.keys() & after.keys():
            old, new = before[area][0], after[area][0]
            # Under another area's name, that one would get its measures too.
            if old and new and new not in taken:
                self._rename(editor, old, new, keep_old=old in left)

    def _rename(self, editor: PlanEditor, old: str, new: str, keep_old: bool) -> None:
        document, others = self._document, self._layouts()[1:]
        holders = [editor.key[:-1]]
        if editor.key == PLAN:
            holders += [each.key[:-1] for each in others if not each.has_own_areas]
            # The study's measures also act on the alternatives' areas of that name.
            named = (document.get(key) for key in places(document, (), "measures.*.areas"))
            if not keep_old and any(isinstance(each, list) and old in each for each in named):
                for other in (each for each in others if each.has_own_areas):
                    _rename_areas(other, old, new)
        for holder in holders:
            for key in places(document, holder, "measures.*.areas"):
                rename_in(document, key, old, new, keep_old)


def _areas(editor: PlanEditor) -> Areas:
    names = ((area, editor.value(area, "name")) for area in editor.areas())
    return {area.id(): (name and str(name), area.geometry()) for area, name in names}


def _rename_areas(editor: PlanEditor, old: str, new: str) -> None:
    for row, (name, _) in enumerate(_areas(editor).values()):
        if name == old:
            editor.change(row, {"name": new})
