_name_: lif
bias: 16
