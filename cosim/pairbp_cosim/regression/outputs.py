"""A regression's results as a summary, as JUnit XML and as JSON."""

import re
from collections import Counter
from itertools import groupby
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from pairbp.disk import require_ours, write_output

from ..dut.records import RecordFormat
from .matrix import Matrix, Result

REGRESSION = RecordFormat("pairbp-regression", 1)
_JUNIT_MARK = b'<testsuites name="pairbp cosim"'
_MISSES_SHOWN = 12


def require_writable(directory: Path) -> None:
    require_ours(directory / "junit.xml", _JUNIT_MARK)
    require_ours(directory / "regression.json", REGRESSION.mark)


def totals(results: list[Result]) -> dict[str, int]:
    statuses = Counter(result.outcome["status"] for result in results)
    return {
        "designs": len({result.check.design for result in results}),
        **{status: statuses[status] for status in ("passed", "failed", "error")},
        **{key: sum(result.outcome.get(key, 0) for result in results) for key in ("vectors", "mismatches")},
    }


def summary(results: list[Result], coverage: dict[str, Any]) -> str:
    lines = [
        "checks: {passed} passed, {failed} failed, {error} did not run; "
        "designs: {designs}; vectors streamed: {vectors}, wrong: {mismatches}".format(**totals(results))
    ]
    for kind, entry in coverage.items():
        missed = entry["missed"] if kind != "toggle" else []
        lines.append(
            f"{kind} coverage: {entry['hit']} of {entry['points']} ({entry['hit'] / entry['points']:.1%})"
        )
        lines += [f"  missed {place}" for place in missed[:_MISSES_SHOWN]]
        lines += [f"  and {len(missed) - _MISSES_SHOWN} more"] * (len(missed) > _MISSES_SHOWN)
    return "\n".join(lines)


def explanation(result: Result) -> str:
    return "\n".join(
        filter(None, (result.outcome.get(key) for key in ("message", "cause", "ports", "replay")))
    )


def write_results(directory: Path, matrix: Matrix, results: list[Result], coverage: dict[str, Any]) -> None:
    kept = ("status", "seconds", "vectors", "mismatches", "message", "cause", "replay")
    checks = [
        {"design": label, "simulator": check.sim, "seed": check.seed, "check": check.name}
        | {key: outcome[key] for key in kept if outcome.get(key, "") != ""}
        for label, check, outcome in results
    ]
    content = {"totals": totals(results), "coverage": coverage, **matrix.settings(), "checks": checks}
    REGRESSION.write(directory / "regression.json", content)
    write_output(directory / "junit.xml", _junit(results), _JUNIT_MARK)


def _junit(results: list[Result]) -> bytes:
    def counted(name: str, some: list[Result]) -> dict[str, str]:
        counts, seconds = totals(some), sum(result.outcome["seconds"] for result in some)
        numbers = {"tests": len(some), "failures": counts["failed"], "errors": counts["error"]}
        return {"name": _text(name), **{key: str(n) for key, n in numbers.items()}, "time": f"{seconds:.2f}"}

    root = Element("testsuites", counted("pairbp cosim", results))
    for label, group in groupby(results, lambda result: result.label):
        members = list(group)
        suite = SubElement(root, "testsuite", counted(label, members))
        for result in members:
            check, outcome = result.check, result.outcome
            names = {"classname": _text(f"{label}.{check.sim}"), "name": f"{check.name}, seed {check.seed}"}
            case = SubElement(suite, "testcase", names, time=str(outcome["seconds"]))
            if outcome["status"] != "passed":
                tag = "failure" if outcome["status"] == "failed" else "error"
                headline = _text(outcome["message"].partition("\n")[0])
                SubElement(case, tag, message=headline).text = _text(explanation(result))
    indent(root)
    data: bytes = tostring(root, "utf-8", xml_declaration=True)
    return data + b"\n"


def _text(text: str) -> str:
    """XML has no way to write most control characters."""
    return re.sub("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]", "?", text)
