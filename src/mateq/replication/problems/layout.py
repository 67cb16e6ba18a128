"""The names of a problem's files, and of the columns in them."""

RESIDUALS, DEFINITENESS, ERRORS = "residuals.dat", "definiteness.dat", "errors.dat"
TABLES = (RESIDUALS, DEFINITENESS, ERRORS)
#: The record of the runs, and its readable form.
RECORD, PAGE = "summary.json", "summary.md"

CG = "cg"
GALERKIN_BOUND, CG_BOUND = "galerkin_bound", "cg_bound"
