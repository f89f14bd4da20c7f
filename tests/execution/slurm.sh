#!/bin/sh
# Runs a command beside a one-node Slurm on loopback, and stops Slurm when the command ends:
#
#     tests/execution/slurm.sh pytest tests/execution/test_slurm.py
#
# Needs root, and Debian's slurm-wlm and munge. Keys, state and logs stay in a temporary folder.
set -eu

node=$(hostname -s)
# Slurm binds to the address of the machine's name.
case $(getent ahostsv4 "$(hostname)") in
127.*) ;;
*) echo "$(hostname) must resolve to a loopback address, in /etc/hosts" >&2; exit 1 ;;
esac

home=$(mktemp -d)
chmod 755 "$home"
mkdir "$home/state" "$home/spool"
export SLURM_CONF="$home/slurm.conf" MOTIFLAB_TEST_SLURM=1
port=${SLURM_TEST_PORT:-16817}
daemons=

stop() {
    scancel --quiet --partition=test || true
    for _ in $(seq 20); do [ -n "$(squeue --noheader)" ] && sleep 0.5 || break; done
    for daemon in $daemons; do kill "$daemon" && wait "$daemon" || true; done
    rm -rf "$home"
}
trap stop EXIT
trap 'exit 130' INT TERM

cat > "$SLURM_CONF" <<CONF
ClusterName=test
SlurmctldHost=$node(127.0.0.1)
SlurmctldPort=$port
SlurmdPort=$((port + 1))
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket=$home/munge.socket
StateSaveLocation=$home/state
SlurmdSpoolDir=$home/spool
SlurmctldPidFile=$home/slurmctld.pid
SlurmdPidFile=$home/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/affinity
MpiDefault=none
MailProg=/bin/true
KillWait=2
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0
SlurmdParameters=config_overrides
NodeName=$node NodeAddr=127.0.0.1 CPUs=2
PartitionName=test Nodes=$node Default=YES MaxTime=INFINITE State=UP
CONF

mungekey --create --keyfile="$home/munge.key"
munged --foreground --key-file="$home/munge.key" --socket="$home/munge.socket" \
    --pid-file="$home/munge.pid" --seed-file="$home/munge.seed" > "$home/munge.log" 2>&1 &
daemons=$!
for _ in $(seq 50); do [ -S "$home/munge.socket" ] && break || sleep 0.1; done
slurmctld -D > "$home/slurmctld.log" 2>&1 &
daemons="$! $daemons"
slurmd -D > "$home/slurmd.log" 2>&1 &
daemons="$! $daemons"

for _ in $(seq 60); do
    if [ "$(sinfo --noheader --format=%t 2>/dev/null)" = idle ]; then
        "$@"
        exit
    fi
    sleep 0.5
done
echo "Slurm did not start:" >&2
tail "$home"/*.log >&2
exit 1
