"""What theory predicts for each entry. Nothing here uses the simulator."""
