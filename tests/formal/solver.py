"""The command that SymbiYosys expects of the solver Bitwuzla, whose wheel has only its library."""

import sys

from bitwuzla import Options, Parser, TermManager

if "--help" in sys.argv:
    print("usage: bitwuzla --lang smt2 < QUERIES")  # SymbiYosys tells the version by this flag
else:
    terms = TermManager()
    Parser(terms, Options()).parse("<stdin>")
