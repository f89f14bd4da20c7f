# A user's plugins, options, keys and labels, with names that later releases came to use.
fields: model=linear coupling=sine noise=poisson stimulus=pulses -m model.target=0.5,0.9 model.target_2=0.1 model.start_x=0.3 coupling.source_1=0.2 coupling.target_1_3=0.6 coupling.normalize=true,false noise.target=0.4 noise.variable=0.7 stimulus.variable=0.4 stimulus.start=3
recorded: model=linear 'record.variables=[group]' record.every=500
helpers: model=rulkov noise=telegraph stimulus=noise sim.method=heun
gates: model=phase_oscillator coupling=exponential stimulus=pulses noise.D=5 sim.transient=0 sim.duration=300 sim.trials=2 'metrics=[amplitude]'
groups: model=rulkov motif=complete -m motif.groups=numbers,types,lists,words noise.D_2=1 noise.D_I=0.1 stimulus=constant
subclasses: model=rulkov -m motif=lattice,blocks motif.n=6
labels: model=rulkov motif=file motif.path=wiring.csv noise.D_all=1 noise.D_input=0.1 motif.input=all motif.output=pi stimulus=constant stimulus.target=input
reversed: model=rulkov motif=fixed_indegree motif.path=wiring.csv stimulus=constant stimulus.target=all
metrics: "'metrics=[mean,variance,autocorrelation,latency,psth,correlation,information_rate]' noise.D=5 sim.duration=1000 sim.trials=2"
subclassed_metrics: "'metrics=[synchrony,coherence,reliability,lyapunov]' sim.duration=1000 sim.trials=2"
unstable: "'metrics=[unstable]' -m noise.D=1,5 sim.duration=300 sim.trials=2"
options: model=hodgkin_huxley_channels noise=levy coupling=delta stimulus=file sim.duration=200 sim.trials=2 'metrics=[amplitude]'
experiment: experiment=gallery/kuramoto
