"""The dense solver under `mateq.linalg`, `solve`, `System` and the reduced equations.

`schur` and `bartels_stewart` solve an equation of two terms, which is all that a reduced equation
needs. `operator` adds the block triangular form of `blocks` and iterative refinement.

The callers differ in what they make of a singular equation, so there are two tests for it.
`mateq.linalg` refuses every one, by the test in `unique`, which does not rely on computed
eigenvalues. `solve` returns one of the many solutions if there is any, and for that it must know
which eigenvalues cancel: `TwoTermOperator.singular_pairs`. It stores X in one of the forms of
`factors`.
"""
