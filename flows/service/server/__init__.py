"""The Prefect server that a command talks to: the user's, or one of its own."""
