"""The paper's experiments, with their tables, figures and checks. The workflow calls these."""
