"""From plugins to one description of the equations."""
