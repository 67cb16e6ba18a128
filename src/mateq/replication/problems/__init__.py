"""The paper's comparisons on users' own problems. See docs/own-problems.md."""
