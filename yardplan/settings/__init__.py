"""yardplan.toml, as frozen and validated objects."""

from yardplan.settings.loading import Settings, load_settings

__all__ = ["Settings", "load_settings"]
