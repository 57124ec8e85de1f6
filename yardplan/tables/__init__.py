"""Each table declared once, as data. Readers, checks, schemas and docs follow from it."""
