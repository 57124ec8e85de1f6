"""Values for the blanks of `materials`."""

from yardplan.settings.section import Section


class MaterialDefaults(Section):
    pass
