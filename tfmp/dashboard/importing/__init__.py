"""The Scenario page's panel for users' own flights, zones and scenario files."""

from tfmp.dashboard.importing.panel import import_panel

__all__ = ["import_panel"]
