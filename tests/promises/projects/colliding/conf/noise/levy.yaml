_name_: ornstein_uhlenbeck
tau: 3
