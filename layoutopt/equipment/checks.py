"""Where the stated module, inverter and electrical layout do not go together."""

from layoutopt.model.note import Note, note
from layoutopt.settings import Settings

_POWER_SLACK = 0.1


def equipment_notes(settings: Settings) -> list[Note]:
    module, inverter, layout, notes = settings.module, settings.inverter, settings.electrical.layout, []
    if inverter.file and layout not in ("none", inverter.kind):
        notes.append(note("inverter-kind-differs", name=inverter.name, kind=inverter.kind, layout=layout))
    rated_w = module.vmp_v * module.imp_a
    if (layout != "none" or settings.layout.whole_strings) and abs(rated_w / module.power_w - 1) > _POWER_SLACK:
        notes.append(note("module-electrics-differ", power_w=module.power_w, rated_w=rated_w))
    return notes
