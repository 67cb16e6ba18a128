"""What the solvers ask of the machine: threads, memory and atomic writes."""
