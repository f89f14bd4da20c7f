_name_: chemical
g: 0.4
