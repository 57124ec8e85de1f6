"""What keeps an unattended run safe: the lock, the time limit, retries, alerts and the status."""
