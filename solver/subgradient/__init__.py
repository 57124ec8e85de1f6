"""The method of Tang, Liu and Liu (2008), a module for each of its parts."""
