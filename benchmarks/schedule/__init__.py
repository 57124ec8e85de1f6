"""Dated orders under daily capacity: `solve_schedule` beside general-purpose solvers."""
