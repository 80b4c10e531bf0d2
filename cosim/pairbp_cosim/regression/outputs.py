"""A regression's folder of results."""

import shlex
from pathlib import Path

from pairbp.disk import replacing_results, require_ours, write_output

from ..benches.failures import FAILURE
from . import junit, lcov, page, waveforms
from .coverage import COVERAGE
from .report import Report
from .runs import COVERAGE_FILE, FAILURES, RECORD_FILE, REGRESSION, Run, Verdict

_JUNIT_FILE, _LCOV_FILE = "junit.xml", "coverage.info"
_FILES = {
    _JUNIT_FILE: junit.MARK,
    RECORD_FILE: REGRESSION.mark,
    page.PAGE_FILE: page.MARK,
    COVERAGE_FILE: COVERAGE.mark,
    _LCOV_FILE: lcov.MARK,
}
_OF_FAILURES = {f"{FAILURES}/*.json": FAILURE.mark} | {
    f"{FAILURES}/*{suffix}": waveforms.MARK for suffix in waveforms.SUFFIXES
}


def require_writable(directory: Path) -> None:
    for name, mark in _FILES.items():
        require_ours(directory / name, mark)


def with_replay_commands(run: Run, directory: Path) -> Run:
    """For failures that are to be saved under `directory`."""

    def advice(verdict: Verdict) -> str:
        path, top = str(directory / verdict.failure), run.failures[verdict.failure].top
        words = ["pairbp", "cosim", "--replay", f"./{path}" if path.startswith("-") else path]
        words += ["--sim", verdict.simulator, *(["--top", top] if top else [])]
        return f"to replay it with waveforms:\n  {shlex.join(words)}"

    verdicts = [v._replace(replay=advice(v)) if v.failure else v for v in run.verdicts]
    return run._replace(verdicts=verdicts)


def save_failures(run: Run, directory: Path) -> None:
    for name, failure in run.failures.items():
        failure.save(directory / name)


def write_results(directory: Path, report: Report) -> list[str]:
    """In place of all that an earlier run left, its failures and their waveforms too. Returns the names."""
    with replacing_results(directory, _FILES | _OF_FAILURES) as new:
        write_output(new / _JUNIT_FILE, junit.junit(report), junit.MARK)
        REGRESSION.write(new / RECORD_FILE, report.record())
        write_output(new / page.PAGE_FILE, page.page(report), page.MARK)
        report.run.coverage.save(new / COVERAGE_FILE)
        if "line" in report.coverage:
            write_output(new / _LCOV_FILE, lcov.lcov(report), lcov.MARK)
        save_failures(report.run, new)
        return [name for name in _FILES if (new / name).exists()]
