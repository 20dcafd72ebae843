#!/usr/bin/env bash
# Tries docs/slurm.sh on a real Slurm of one node, which it starts on the loopback address and stops again.
# It is not part of CI. It needs root, and Debian's slurm-wlm and munge.
set -euo pipefail
project=$(realpath "$(dirname "$0")/..")
for tool in slurmctld slurmd munged; do
    command -v "$tool" > /dev/null || { echo "$tool is missing: apt-get install slurm-wlm munge" >&2; exit 2; }
done
if [ -z "${LZWSIM:-}" ]; then
    cargo build --quiet --release --manifest-path "$project/Cargo.toml"
    export LZWSIM=$project/target/release/lzwsim
fi

folder=$(mktemp -d)
daemons=()
stop() {
    [ ${#daemons[@]} -eq 0 ] || kill "${daemons[@]}" 2> /dev/null || true
    wait
    rm -rf "$folder"
}
trap stop EXIT
cd "$folder"
chmod 755 .
mkdir state spool corpus

export SLURM_CONF=$folder/slurm.conf
node=$(hostname -s)
cat > slurm.conf << CONF
ClusterName=trial
SlurmctldHost=$node(127.0.0.1)
SlurmctldPort=26817
SlurmdPort=26818
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket=$folder/munge.socket
SlurmUser=root
StateSaveLocation=$folder/state
SlurmdSpoolDir=$folder/spool
SlurmctldPidFile=$folder/slurmctld.pid
SlurmdPidFile=$folder/slurmd.pid
ProctrackType=proctrack/pgid
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SlurmdParameters=config_overrides
NodeName=$node NodeAddr=127.0.0.1 CPUs=2
PartitionName=all Nodes=ALL Default=YES
CONF
(umask 077 && head -c 128 /dev/urandom > munge.key)
munged --foreground --key-file munge.key --socket "$folder/munge.socket" --pid-file munge.pid --seed-file munge.seed \
    > munged.log 2>&1 &
daemons+=($!)
sleep 1
for daemon in slurmctld slurmd; do
    "$daemon" -D > "$daemon.log" 2>&1 &
    daemons+=($!)
done
is_idle() { [ "$(sinfo --noheader --format %t 2> /dev/null)" = idle ]; }
for _ in {1..30}; do is_idle || sleep 1; done
is_idle || { tail ./*.log >&2; exit 1; }

cp "$project"/docs/{ci,engines,formats,waves}.md corpus
check=(check corpus --engine hash --faults 24)
"$LZWSIM" "${check[@]}" --json whole.json > /dev/null
"$project/docs/slurm.sh" 3 out "${check[@]}" -- --json merged.json
cmp whole.json merged.json

sweep=(sweep corpus --engine "tree,hash" --table-bits "9,12")
"$LZWSIM" "${sweep[@]}" --csv whole.csv > /dev/null
"$project/docs/slurm.sh" 3 out "${sweep[@]}" -- --csv merged.csv
cmp whole.csv merged.csv

status=0
"$project/docs/slurm.sh" 3 out check corpus --inject prefix:3@500 || status=$?
[ "$status" -eq 1 ]
echo "Slurm gave the same results as one run, and a planted fault failed it."
