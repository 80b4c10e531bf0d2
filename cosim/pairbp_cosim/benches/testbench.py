"""What users' own cocotb tests take from pairbp."""

from .driver import Driver as Driver
from .scoreboard import Scoreboard as Scoreboard
