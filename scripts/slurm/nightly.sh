#!/bin/bash
# Runs scripts/nightly with this job's arguments, and queues itself for the next night. Submit it
# from the checkout; SBATCH_PARTITION, SBATCH_GRES and the like pass on from night to night.
#SBATCH --job-name=nappe-nightly
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=2
#SBATCH --time=10:00:00

set -euo pipefail
# First, so that a night that fails or runs out of time does not end the series.
sbatch --begin=22:00 --dependency=singleton scripts/slurm/nightly.sh "$@"
# A node may have no network. What is checked out is then run, and the job still fails.
status=0
git pull --ff-only || status=$?
scripts/nightly "$@"
exit "$status"
