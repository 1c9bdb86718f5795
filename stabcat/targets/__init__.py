"""Named states, files and other libraries' objects, turned into a vector."""
