"""The stored basis of triples. The only code that knows the Parquet layout."""
