"""What the formats share: from tables, matrices and records to a graph."""
