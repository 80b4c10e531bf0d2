"""The docs name all that is public, and their links lead somewhere."""

import dataclasses
import inspect
import re

import pytest

import pairbp
from doc_examples import PAGES, ROOT
from pairbp import Design, trace
from pairbp_cosim import rtl_parameters
from pairbp_cosim.stimulus.constrained import stimulus


def section(name):
    found = re.search(rf"(?ms)^#+ `{name}`\n(.*?)(?=^#+ |\Z)", PAGES["docs/python.md"])
    assert found, f"docs/python.md has no heading for {name}"
    return found[1]


@pytest.mark.parametrize("name", pairbp.__all__)
def test_each_public_name_has_a_section_with_its_signature_or_its_members(name):
    value, text = getattr(pairbp, name), " ".join(section(name).split())
    if inspect.isclass(value):
        fields = (
            [field.name for field in dataclasses.fields(value)] if dataclasses.is_dataclass(value) else []
        )
        members = [member for member in (*fields, *vars(value)) if not member.startswith("_")]
        assert [member for member in members if not re.search(rf"`({name}\.)?{member}[`(]", text)] == []
    else:
        parameters = inspect.signature(value).parameters.values()
        bare = inspect.Signature([each.replace(annotation=each.empty) for each in parameters])
        assert f"{name}{bare}".replace("'", '"') in text


def test_every_signal_format_and_parameter_is_documented():
    design = Design.default()
    fixed_point, data_sheet = PAGES["docs/fixed-point.md"], PAGES["docs/data-sheet.md"]
    names = [*trace(*stimulus(design, 1, 0), design).signals, *dict(design.formats.items())]
    assert [name for name in names if f"`{name}`" not in fixed_point] == []
    assert [
        name for name in rtl_parameters(design) if "FORMAT" not in name and f"`{name}`" not in data_sheet
    ] == []


def anchors(path):
    headings = re.findall(r"(?m)^#+ (.*)", path.read_text(encoding="utf-8"))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES)
def test_every_link_leads_to_a_file_and_a_heading(page):
    prose = re.sub(r"(?s)```.*?```|`[^`\n]*`|\n    [^\n]*", "", PAGES[page])
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = (ROOT / page).parent / file if file else ROOT / page
        assert target.exists() and (not anchor or anchor in anchors(target)), f"{file}#{anchor}"


def test_the_index_lists_every_page():
    pages = {path.name for path in (ROOT / "docs").glob("*.md")} - {"README.md"}
    assert [name for name in pages if f"]({name})" not in PAGES["docs/README.md"]] == []
