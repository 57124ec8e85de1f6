"""Who, when and how much: `solve_schedule` with suppliers, beside general-purpose solvers."""
