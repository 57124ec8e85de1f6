"""Where tables come from: files in the inbox or at a URL, and queries on databases."""
