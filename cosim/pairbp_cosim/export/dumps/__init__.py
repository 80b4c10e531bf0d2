"""Reads a dump of output words, however a simulator, a board or an editor wrote it.

Nothing here sees the expected words, so no reading can be chosen because it makes a dump pass.
"""

from .form import Form
from .settle import Dump, read_dump

__all__ = ["Dump", "Form", "read_dump"]
