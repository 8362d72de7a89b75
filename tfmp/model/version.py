"""The version of tfmp. The package's metadata, `tfmp --version` and the briefing read it here."""

__version__ = "1.1.0"
