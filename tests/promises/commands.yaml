# Each command's results, as the release eb79823 wrote them, lie in release_1/NAME.nc.
readme: model=izhikevich motif=ffl_t2 -m noise.D=range(0.5,2,0.5) sim.duration=1500 sim.trials=4
heun_delay: model=izhikevich motif=ffl_t1 coupling.g=0.55 coupling.delay=2.44 sim.method=heun noise=ornstein_uhlenbeck noise.D=4 sim.duration=1500 sim.trials=3
hopf: model=lambda_omega -m motif=ffl_t1,pair noise.D_1=0.05,0.2 sim.duration=40 sim.trials=3
small_world: model=fitzhugh_nagumo motif=watts_strogatz motif.n=40 noise=correlated sim.transient=2 sim.duration=20 sim.trials=2
refractory: model=lif motif=ffl_t3 sim.method=heun noise=multiplicative noise.D=2 sim.duration=1500 sim.trials=2 record.events=true
gap: model=hodgkin_huxley motif=ring coupling=chemical_electrical noise=common noise.D=4 sim.transient=10 sim.duration=300 sim.trials=2 metrics=[rate,amplitude]
traces: model=morris_lecar motif=pair coupling=electrical stimulus=step stimulus.start=5 sim.transient=0 sim.duration=20 sim.trials=2 record.variables=[v] record.every=20 metrics=[amplitude] output.trials=true
