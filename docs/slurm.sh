#!/usr/bin/env bash
# Splits a `check` or a `sweep` over a Slurm job array, and merges the shards when all have ended.
#
#   docs/slurm.sh SHARDS FOLDER check|sweep ARGUMENTS... [-- FLAGS OF THE MERGE...]
#   docs/slurm.sh 8 out check --engine hash --faults 10000 -- --junit results.xml
#   docs/slurm.sh 8 out sweep corpus --table-bits 10,12,14,16 -- --html report.html
#
# It waits, prints the merged report, and ends with the merge's status. FOLDER gets each shard's JSON and log.
# Every node must see it, the inputs and `lzwsim` (or $LZWSIM). Set SBATCH_PARTITION and the like as for any job.
set -euo pipefail
if [ $# -lt 3 ]; then
    echo "usage: $0 SHARDS FOLDER check|sweep ARGUMENTS... [-- FLAGS OF THE MERGE...]" >&2
    exit 2
fi
export SHARDS=$1 FOLDER=$2 LZWSIM=${LZWSIM:-lzwsim}
command=$3
shift 3
arguments=()
while [ $# -gt 0 ] && [ "$1" != -- ]; do
    arguments+=("$1")
    shift
done
[ $# -eq 0 ] || shift

mkdir -p "$FOLDER"
shards=()
for ((k = 1; k <= SHARDS; k++)); do shards+=("$FOLDER/shard-$k.json"); done
# A shard of an earlier run must not stand in for one that fails to start.
rm -f -- "${shards[@]}"

# A shard that finds a mismatch ends with status 1. The merge tells of that, and of any shard that is missing.
sbatch --wait --job-name "lzwsim-$command" --array "1-$SHARDS" --cpus-per-task "${CPUS:-1}" \
    --output "$FOLDER/shard-%a.log" /dev/stdin "$command" "${arguments[@]}" << 'JOB' || true
#!/bin/sh
export RAYON_NUM_THREADS=$SLURM_CPUS_PER_TASK
exec "$LZWSIM" "$@" --shard "$SLURM_ARRAY_TASK_ID/$SHARDS" --json "$FOLDER/shard-$SLURM_ARRAY_TASK_ID.json"
JOB

exec "$LZWSIM" "$command" --merge "${shards[@]}" "$@"
