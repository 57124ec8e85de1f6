"""The schedule of materials that share suppliers as well as yards: who, when and how much.

This is lot sizing with supplier selection (Basnet and Leung 2005) under shared yards. The search is
a heuristic even for one material, so a problem with one yard and no suppliers does not come here.
"""
