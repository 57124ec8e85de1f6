"""Plans transfers and make orders, level by level, before anything is bought."""
