"""Text in any encoding, atomic writes and checkpoints: what every reader and writer stands on."""

from .atomic import ANY_FILE, require_ours, write_output
from .folders import Ours, claim_folder, replacing_results
from .journal import Journal
from .text import decode, read_bytes, read_text
