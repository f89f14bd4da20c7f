_name_: step
start: 20
