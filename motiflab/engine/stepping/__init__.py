"""Advances runs in compiled code."""
