#!/usr/bin/env bash
# Runs one job on an allocation: a coordinator on the first node and a worker on every node, with TLS. Shortly before
# the time limit it stops the job and queues itself again, and so goes on from its store until the job is done.
#
#   sbatch --nodes 4 --cpus-per-task 8 --time 12:00:00 deploy/slurm/iabc.sbatch solve plant.toml --parallel 32
#
# Submit it from a folder that all nodes share. Workers may run the programs of the models in that folder.
#
#   IABC           the program, at the same path on every node (default: iabc on the PATH)
#   IABC_STORE     the store (default: iabc-JOBID.db); name an earlier one to go on with it
#   IABC_HOST      the first node's address as the others reach it (default: what its name resolves to)
#
#SBATCH --job-name=iabc
#SBATCH --ntasks-per-node=1
#SBATCH --signal=B:USR1@90
#SBATCH --requeue
#SBATCH --no-kill
#SBATCH --open-mode=append
set -euo pipefail

if [ -z "${SLURM_JOB_ID:-}" ] || [ $# -eq 0 ]; then
  echo "usage: sbatch [OPTIONS] $0 solve|campaign ARGUMENTS..." >&2
  exit 2
fi

iabc=${IABC:-iabc}
store=${IABC_STORE:-iabc-$SLURM_JOB_ID.db}
port=$((20000 + SLURM_JOB_ID % 10000))

# Debian resolves a machine's own name to a loopback address, which no other node can use.
host=${IABC_HOST:-$({ getent ahostsv4 "$(hostname)" || true; hostname -I; } | awk '!/^127\./ && !n++ { print $1 }')}
[[ $host == *:* && $host != \[* ]] && host=[$host]
address=${host:-127.0.0.1}:$port

# Only this allocation's nodes have these certificates.
certificates=$(mktemp -d "$PWD/.iabc-tls-XXXXXX")
clean_up() {
  scancel --signal=TERM "$SLURM_JOB_ID" 2>/dev/null || true
  wait
  rm -rf "$certificates"
}
trap clean_up EXIT
"$iabc" certificates "$certificates" >/dev/null

"$iabc" "$@" --store "$store" --listen "$address" --tls "$certificates" --threads 0 &
coordinator=$!
at_limit=
trap 'at_limit=yes; kill "$coordinator" 2>/dev/null || true' USR1

# A worker that fails or whose node is lost ends neither the others nor the job.
srun --ntasks-per-node=1 ${SLURM_CPUS_PER_TASK:+--cpus-per-task="$SLURM_CPUS_PER_TASK"} \
  --no-kill --kill-on-bad-exit=0 --wait=0 \
  sh -c 'exec "$@" --node-name "$SLURMD_NODENAME" --threads "${SLURM_CPUS_PER_TASK:-$SLURM_CPUS_ON_NODE}"' sh \
  "$iabc" worker --join "$address" --tls "$certificates" --allow-programs . &

# A signal ends the first wait, but not yet the coordinator.
status=0
wait "$coordinator" || status=$?
if [ -n "$at_limit" ]; then
  status=0
  wait "$coordinator" || status=$?
fi

if [ -n "$at_limit" ] && [ "$status" -gt 128 ]; then
  echo "iabc: the time limit is near; the job is queued again, to go on from $store" >&2
  clean_up
  scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
