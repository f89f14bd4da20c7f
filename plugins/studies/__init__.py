"""The packaged studies, one folder each."""
