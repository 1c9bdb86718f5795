"""The one step that gives a document its meaning. One state is a stack of one.

All that the input and `--read-as` say is used, or is known to be harmless, or stops the reading.
"""
