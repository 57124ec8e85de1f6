"""From cells to ids, numbers and dates. Each format is decided for a whole column."""
