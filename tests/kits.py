"""Runs the commands of an exported folder, as its README gives them."""

import os
import re
import subprocess
import sys
from pathlib import Path

QUICK_BUILD = "-MAKEFLAGS 'OPT_FAST=-O0 OPT_GLOBAL=-O0 VM_PARALLEL_BUILDS=0'"


def shell(command, directory):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    env = os.environ | {"PATH": path}
    return subprocess.run(command, shell=True, cwd=directory, env=env, capture_output=True, text=True)


def readme_commands(kit, tool):
    return re.findall(rf"(?m)^    ({tool} .*)", (kit / "README.md").read_text())


def build(kit, simulator, own=""):
    """The command that runs the bench, for pairbp_top or for the adapter round the file `own`."""
    tool = {"icarus": "iverilog", "verilator": "verilator"}[simulator.name]
    command, run = readme_commands(kit, tool)[bool(own)].split(" && ")
    if own:
        command += f" {own}"
    if tool == "verilator":
        command = f"pairbp {command} {QUICK_BUILD}"
    built = shell(command, kit)
    assert built.returncode == 0, built.stderr
    return run


def failure(run):
    assert run.returncode and "PASS" not in run.stdout, run.stdout
    return run.stdout[run.stdout.index("FAIL: ") :]
