# The commands and scripts of the release's README and manual, in order, and those of its `motiflab new`.
# Some have fewer or shorter trials than were printed.
first: model=izhikevich motif=ffl_t2 -m 'noise.D=range(0.5,5,0.5)' output.dir=outputs/first
resume: resume outputs/first
results.py: scripts/results.py
loops: model=lambda_omega -m motif=ffl_t1,ffl_t2 noise.D=0.01 'noise.D_1=logspace(-3,0.5,5)' output.dir=loops sim.trials=3
plot_loops: plot loops cv x=noise.D_1 hue=motif node=3 --out cv.pdf
readme.py: scripts/readme.py
configuration.py: scripts/configuration.py
sweep: -m motif=ffl_t1,ffl_t2 coupling.g=0.15,0.3,0.5 'noise.D=logspace(-1,1,5)' output.dir=sweep sim.trials=4
show: show sweep
contour: plot sweep snr x=noise_D y=coupling_g col=motif node=output --kind contour
wiring: plot sweep motif
export: export sweep noise_D=1 coupling_g=0.3
plots.py: scripts/plots.py
bifurcate: bifurcate model=lambda_omega motif=pair coupling.g_2_1=0.1 coupling.g_1_2=0.01 bifurcation.parameter=model.lambda0 'bifurcation.range=[-0.2,0.4]' output.dir=pair
bifurcations.py: scripts/bifurcations.py
follow: model=lambda_omega motif=ffl_t1,ffl_t2 'noise.D_1=logspace(-2,0,2)' 'noise.D_2=${noise.D_1}' sim.trials=2
experiment: experiment=mine/noise motif=ffl_t2 '~model.lambda0' sim.trials=2
options: "'metrics=[rate,cv,snr]' metrics.cv.pool=true metrics.snr.signal=spikes sim.trials=2"
inline: motif=inline 'motif.edges=[1->2,2<->3,3->1:-0.5]' sim.trials=2 sim.duration=1000 'metrics=[amplitude]'
random: motif=erdos_renyi motif.n=20 -m motif.inhibitory_fraction=0,0.2 'motif.seed=range(0,2)' sim.trials=2 sim.duration=300 'metrics=[amplitude,clustering,path_length]'
embedded: motif=embedded motif.n=10 motif.core=ffl_t2 motif.inhibitory_fraction=0.2 -m motif.link_weight=0,1 sim.trials=2 sim.duration=300 'metrics=[amplitude]'
file: motif=file motif.path=wiring.csv motif.where=type:chemical -m noise.D_ASH=0.5,2 sim.trials=2 sim.duration=1000 'metrics=[amplitude]'
census: census wiring.csv motif.where=type:chemical --shuffles 10 --seed 1 --csv
plugins: model=adex motif=loop coupling=pulse noise=coin stimulus=square 'metrics=[spread,rate,snr]' -m coupling.g=0,10,20 sim.trials=2
new_model: model=new_model -m 'noise.D=logspace(-2.5,-0.5,3)' sim.trials=2 sim.duration=200
new_others: motif=new_motif coupling=new_coupling noise=new_noise stimulus=new_stimulus 'metrics=[new_metric]' -m motif.leaves=3,4 coupling.limit=1,10 sim.trials=2 sim.duration=500
hydra_spelling: --multirun --config-dir lab --config-name other experiment=spelt ++coupling.g=0.2
short_flags: -r -cd lab -cn other experiment=spelt noise.D_1=0.3
config_path: --run --config-path lab experiment=lab/experiment/spelt.yaml
saved: experiment=saved.yaml
notebook.py: scripts/notebook.py
