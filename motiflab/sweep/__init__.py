"""What a command computes, as plain data."""
