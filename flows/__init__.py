"""The order of the stages, and the Prefect flow that runs them."""
