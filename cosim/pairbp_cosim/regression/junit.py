"""A regression's verdicts as JUnit XML, for a CI server."""

import re
from itertools import groupby
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from .report import Report

MARK = b'<testsuites name="pairbp cosim"'


def junit(report: Report) -> bytes:
    """A suite for each design, and one for the thresholds of coverage. An unfinished check is an error."""
    root = Element("testsuites", name="pairbp cosim")
    for label, verdicts in groupby(report.run.verdicts, lambda verdict: verdict.design):
        suite = SubElement(root, "testsuite", name=_text(label))
        for verdict in verdicts:
            case = SubElement(
                suite,
                "testcase",
                classname=_text(f"{label}.{verdict.simulator}"),
                name=_text(f"{verdict.check}, seed {verdict.seed}"),
                time=str(verdict.seconds),
            )
            if verdict.status != "passed":
                tag = "failure" if verdict.status == "failed" else "error"
                fault = SubElement(case, tag, message=_text(verdict.headline), type=verdict.status)
                fault.text = _text(verdict.explanation)
    if report.thresholds:
        suite = SubElement(root, "testsuite", name="coverage")
        for threshold in report.thresholds:
            case = SubElement(suite, "testcase", classname="coverage", name=threshold.kind, time="0")
            if not threshold.met:
                SubElement(case, "failure", message=str(threshold), type="failed")
    for group in (root, *root):
        _add_totals(group)
    indent(root)
    data: bytes = tostring(root, "utf-8", xml_declaration=True)
    return data + b"\n"


def _add_totals(group: Element) -> None:
    for total, tag in (("tests", "testcase"), ("failures", "failure"), ("errors", "error")):
        group.set(total, str(len(list(group.iter(tag)))))
    group.set("time", f"{sum(float(case.attrib['time']) for case in group.iter('testcase')):.2f}")


def _text(text: str) -> str:
    """XML has no way to write most control characters."""
    return re.sub("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]", "?", text)
