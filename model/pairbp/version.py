"""The installed version. pyproject.toml states it."""

from importlib.metadata import version

__version__ = version("pairbp")
