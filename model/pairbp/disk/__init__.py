"""Text in any encoding, atomic writes and checkpoints: what every reader and writer stands on."""

from .atomic import require_ours, write_output
from .journal import Journal
from .text import decode, read_bytes, read_text
