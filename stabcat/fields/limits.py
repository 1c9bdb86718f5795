"""How long exact numbers and their text may be. docs/exact.md lists the same figures."""

MAX_LENGTH, MAX_TOKENS, MAX_DEPTH = 100_000, 4000, 40  # of one number's text
MAX_WORKED_OUT = 5000  # characters of an input's entry, once it is worked out
MAX_BITS = 1 << 16  # of a number's longest integer, or a common denominator
MAX_WORK = 1 << 27  # bits of all the numbers met on the way to one, each times its order
MAX_INVERTED = 1 << 18  # inverting multiplies the length of the integers by the field's degree
MAX_ARRAY_DIGITS = 1 << 27
MAX_STATE_BITS, MAX_ENTRY_BITS = 1 << 25, 1 << 17  # of all entries, and of one times their order
