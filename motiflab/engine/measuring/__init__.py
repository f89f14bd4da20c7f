"""From samples and events to the values of metrics."""
