"""The days on which orders can be released and received."""

from yardplan.settings.section import Section


class CalendarSettings(Section):
    pass
