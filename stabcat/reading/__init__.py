"""Bytes, text and other libraries' objects, turned into numbers.

Reading runs one way, and each step imports only those after it:

    files, objects/    a path, standard input or an object
    meaning/           the one step that says what the numbers are, and accounts for all the rest
    formats/, nested   bytes, text, lists and maps, as a `Document`
    tables/            rows of cells, their titles and their header
    document, entries  named arrays and tables, and the numbers in them
    columns/, text/    headings and labels; tokens and formulas

What comes out is a complex vector or a density matrix, not yet normalised, in the order written.
Its `transcript` has the expression of each entry, for `targets/exact/`.
"""
