"""Every file of the RTL explains its interface, and keeps to the syntax that Quartus Standard takes."""

import re

import pytest
from pyslang import SourceManager
from pyslang.syntax import SyntaxNode, SyntaxTree

from pairbp_cosim import rtl_files

SELF_EXPLAINING = re.compile(r"a?clk(_i)?|rst_i|valid_[io]|[sm]_axis\w*_t(valid|ready)|[RT]X")
LOOPS_AND_CHOICES = ("LoopGenerate", "IfGenerate", "CaseGenerate")
SHIFTS = r"\w+Shift(Left|Right)Expression"
SUMS_AND_PRODUCTS = r"(Add|Subtract|Multiply|Divide|Mod)Expression"
NEEDS_BRACKETS = {
    SHIFTS: f"{SHIFTS}|{SUMS_AND_PRODUCTS}",
    r"(Equality|Inequality|LessThan\w*|GreaterThan\w*)Expression": SHIFTS,
    r"Binary(And|Or|Xor)Expression": f"{SHIFTS}|{SUMS_AND_PRODUCTS}",
    r"LogicalOrExpression": r"LogicalAndExpression",
}
"""Within each kind of expression, the operands whose precedence is not obvious."""


def walk(node, parents=()):
    """Each node below this one, with its kind and the kinds of those around it."""
    for child in node:
        if isinstance(child, SyntaxNode):
            yield child, child.kind.name, parents
            yield from walk(child, (*parents, child.kind.name))


def faults(text):
    """What is wrong with one file, as "line: fault"."""
    tree, lines = SyntaxTree.fromFileInMemory(text, SourceManager()), ["", *text.split("\n")]
    if any(each.isError() for each in tree.diagnostics):
        return ["1: it does not parse"]
    found = []
    for node, kind, parents in walk(tree.root):
        whole = node.parent if parents[-1:] == ("ImplicitAnsiPort",) else node
        line, last = map(tree.sourceManager.getLineNumber, (whole.sourceRange.start, node.sourceRange.end))
        commented = "//" in lines[last] or lines[line - 1].lstrip().startswith("//")
        found += [f"{line}: {fault}" for fault in node_faults(node, kind, parents, commented)]
    return found


def node_faults(node, kind, parents, commented):
    if kind == "ModuleHeader" and node.ports:
        if "latency" not in "".join(trivia.getRawText() for trivia in node.moduleKeyword.trivia).lower():
            yield "the comment above the module must give its latency"
    elif kind == "Declarator" and "ModuleHeader" in parents:
        if not commented and not SELF_EXPLAINING.fullmatch(node.name.valueText):
            yield f"{node.name.valueText} needs a comment, beside it or above it"
    elif kind == "ParameterDeclaration" and "ModuleHeader" in parents:
        if node.keyword.valueText == "localparam":
            yield "no localparam in a header: use an expression or a package's function"
    elif kind in LOOPS_AND_CHOICES:
        if "GenerateRegion" not in parents:
            yield "put this between generate and endgenerate"
        if kind == "LoopGenerate" and node.genvar:
            yield "declare the genvar before its loop"
        if kind != "CaseGenerate" and node.block.kind.name != "GenerateBlock":
            yield "a generate block needs begin and a name"
    elif kind == "GenerateBlock" and not node.beginName:
        yield "a generate block needs begin and a name"
    elif kind == "InsideExpression" or (kind == "CaseStatement" and node.matchesOrInside):
        yield "no inside"
    elif kind == "PackageImportDeclaration":
        yield "no import: write package::name"
    for outer, inner in NEEDS_BRACKETS.items():
        if parents and re.fullmatch(outer, parents[-1]) and re.fullmatch(inner, kind):
            yield "put this operand in brackets"


@pytest.mark.parametrize("path", rtl_files(), ids=lambda path: path.name)
def test_a_file_keeps_the_rules(path):
    assert faults(re.sub(r"(?m)^`ifdef PAIRBP_ASSERT$", "`ifndef NEVER", path.read_text())) == []


GOOD = """// Latency 0.
module good #(
    parameter integer W = 2  // bits of a word
) (
    input wire clk_i,
    // signed
    input wire [W-1:0] a_i,
    output wire [W-1:0] b_o  // a_i again
);
  genvar k;
  generate
    for (k = 0; k < W; k++) begin : g_bit
      if (W > 0) begin : g_copy
        assign b_o[k] = a_i[k];
      end
    end
  endgenerate
endmodule
"""


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ("Latency 0.", "A copy.", "2: the comment above the module must give its latency"),
        ("// bits of a word", "", "3: W needs a comment"),
        ("// signed", "", "7: a_i needs a comment"),
        ("// a_i again", "", "8: b_o needs a comment"),
        ("parameter", "localparam", "3: no localparam"),
        ("(k = 0", "(genvar k = 0", "12: declare the genvar"),
        ("genvar k;", "if (W > 1) begin : g_bare end", "10: put this between generate"),
        ("genvar k;", "for (k = 0; k < W; k++) begin : g_bare end", "10: put this between generate"),
        (" : g_copy", "", "13: a generate block needs"),
        ("if (W > 0)", "if (W > 0) if (W > 1)", "13: a generate block needs"),
        ("a_i[k]", "a_i inside {1, 2}", "14: no inside"),
        ("a_i[k]", "a_i >> k + 1", "14: put this operand in brackets"),
        ("a_i[k]", "a_i >> k & 1", "14: put this operand in brackets"),
        ("genvar k;", "import pairbp_pkg::*;", "10: no import"),
        ("endgenerate", "", "1: it does not parse"),
    ],
)
def test_each_rule_can_be_broken(old, new, fault):
    assert faults(GOOD) == []
    (found,) = faults(GOOD.replace(old, new))
    assert found.startswith(fault)
