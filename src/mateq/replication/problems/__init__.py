"""The paper's comparisons on users' own problems. See docs/replicate/own-problems.md."""
