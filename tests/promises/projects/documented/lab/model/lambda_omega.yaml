lambda0: -0.3
