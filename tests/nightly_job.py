"""Runs the CI file of docs/nightly.md: its commands as they stand, and its actions as copies of folders."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import yaml

from pairbp import Design
from pairbp_cosim import rtl_files

PAGE = Path(__file__).parents[1] / "docs" / "nightly.md"


def write_llrs_with_a_dead_line(directory):
    """A user's copy of a module, with a branch that is never taken. Returns the number of its line."""
    text = next(path for path in rtl_files() if path.name == "pairbp_llrs.sv").read_text()
    before, _, after = text.rpartition("endmodule")
    dead = "  always_ff @(posedge clk_i) if (llr_o == ~llr_o) $display(1);\n"
    (directory / "pairbp_llrs.sv").write_text(f"{before}{dead}endmodule{after}")
    return before.count("\n") + 1


def block(language):
    return re.search(rf"(?s)```{language}\n(.*?)```", PAGE.read_text(encoding="utf-8"))[1]


def run_job(name, machine, programs, **values):
    """On a fresh machine, which is a folder beside the repository, the artifacts and the cache."""
    text = re.sub(r"\$\{\{ \w+\.(\w+) \}\}", lambda found: str(values.get(found[1])), block("yaml"))
    server = machine.parent
    env = {key: value for key, value in os.environ.items() if not re.match("PYTHON|PYTEST|PAIRBP_RTL", key)}
    env["PATH"] = f"{programs}{os.pathsep}{env['PATH']}"
    for step in yaml.safe_load(text)["jobs"][name]["steps"]:
        action, given = step.get("uses", "").removeprefix("actions/").partition("@")[0], step.get("with")
        if action == "checkout":
            shutil.copytree(server / "repository", machine)
        elif action == "upload-artifact":
            shutil.copytree(machine / given["path"], server / "artifacts" / given["name"], dirs_exist_ok=True)
        elif action == "download-artifact":
            for artifact in (server / "artifacts").glob(given["pattern"]):
                shutil.copytree(artifact, machine / given["path"] / artifact.name)
        elif action == "cache/save":
            shutil.copytree(machine / given["path"], server / "cache" / given["key"])
        elif action == "cache/restore":
            for saved in (server / "cache").glob(f"{given['restore-keys']}*"):
                shutil.copytree(saved, machine / given["path"])
        elif action != "setup-python" and not step["run"].startswith("pip install"):
            command = ["bash", "-ec", step["run"]]
            done = subprocess.run(command, cwd=machine, env=env, capture_output=True, text=True)
            assert done.returncode == 0, done.stdout + done.stderr


def check_nightly_job(programs, server):
    """`programs` is the folder of an installed ``pairbp``."""
    repository = server / "repository"
    (repository / "rtl").mkdir(parents=True)
    line = write_llrs_with_a_dead_line(repository / "rtl")
    Design.default(1, 2, "bpsk", clocks=12).save(repository / "designs" / "tiny.toml")
    (repository / "waivers.toml").write_text(block("toml"))

    for shard in yaml.safe_load(block("yaml"))["jobs"]["shard"]["strategy"]["matrix"]["shard"]:
        run_job("shard", server / f"machine {shard}", programs, shard=shard, run_number=1)
    for night in (1, 2):
        run_job("merge", server / f"night {night}", programs, run_id=night)

    results = server / "artifacts" / "results"
    record = json.loads((results / "regression.json").read_text())
    assert record["totals"]["passed"] == 4 and record["against"]["coverage_lost"] == []
    assert [threshold["met"] for threshold in record["thresholds"]] == [True] * 3
    assert "unused_waivers" not in record
    assert f'id="pairbp_llrs.sv:{line}" class="waived"' in (results / "report.html").read_text()
    assert "SF:rtl/pairbp_llrs.sv\n" in (results / "coverage.info").read_text()
