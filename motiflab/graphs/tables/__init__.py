"""From a file to rows of cells and to numbers, whatever they stand for."""
