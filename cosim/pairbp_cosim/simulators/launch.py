"""A script that builds and runs the job of launch.json with cocotb's runner.

It has a process of its own, because the runner reads the environment, and exits at a fault.
"""

import json
import os
import sys
from pathlib import Path

from cocotb_tools.runner import Verilog, get_runner

if __name__ == "__main__":
    job = json.loads(Path("launch.json").read_text(encoding="utf-8"))
    job["build"]["build_args"] += map(Verilog, job["verilog_args"])
    try:
        runner = get_runner(job["simulator"])
        runner.build(**job["build"])
        runner.test(os.environ["COCOTB_TEST_MODULES"], **job["test"])
    except (RuntimeError, ValueError) as error:
        sys.exit(str(error))
