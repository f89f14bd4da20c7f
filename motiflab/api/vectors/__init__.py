"""LLVM code on explicit vectors: what the table of operations is lowered to."""
