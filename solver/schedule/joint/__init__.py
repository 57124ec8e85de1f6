"""The schedule of materials that share suppliers as well as yards: who, when and how much."""
