# shellcheck shell=bash disable=SC2154 # nappe submit puts the settings above this text.

# Newer versions of srun do not take this from the job. Without a request, ranks share the node.
export SRUN_CPUS_PER_TASK=${SLURM_CPUS_PER_TASK:-$((SLURM_CPUS_ON_NODE / ranks_per_node))}
# Ranks leave with status 75 one by one, and none may be killed for being the last.
export SLURM_KILL_BAD_EXIT=0 SLURM_WAIT=120
# The ranks need the template's modules, also in a job that began with --export=NONE.
export SLURM_EXPORT_ENV=ALL
# A user's filters for squeue would hide this job from it.
unset "${!SQUEUE_@}"

about_job() {
    squeue --noheader --jobs "$SLURM_JOB_ID" --format "$1"
}

# squeue prints [[days-]hours:]minutes:seconds, or a word if there is no limit.
if [[ $(about_job %L) =~ ^((([0-9]+)-)?([0-9]+):)?([0-9]+):([0-9]+)$ ]]; then
    hours=$((10#0${BASH_REMATCH[3]} * 24 + 10#0${BASH_REMATCH[4]}))
    seconds=$((hours * 3600 + 10#${BASH_REMATCH[5]} * 60 + 10#${BASH_REMATCH[6]}))
    # The rest is for starting the ranks and for the requeue.
    options+=(--walltime "$((seconds > 40 ? seconds - 20 : (seconds + 2) / 2))s")
fi

echo "Job $SLURM_JOB_ID, part $((${SLURM_RESTART_COUNT:-0} + 1)), starts on $(date)"
case_file=$out/slurm-$SLURM_JOB_ID.toml
print_case >"$case_file" || exit 1
"${launcher[@]:-srun}" "$nappe" run "$case_file" --out "$out" --resume "${options[@]}" &
step=$!

# A signal to this shell goes on to the ranks. It also ends a wait, so wait again.
trap 'waiting=true; kill -USR1 "$step" 2>/dev/null' USR1 TERM
waiting=true
while $waiting; do
    waiting=false status=0
    wait "$step" || status=$?
done
((status == 75)) || exit "$status"

# scancel stops the ranks with status 75 too, and a requeue would revive the job.
for pause in 5 20 60 0; do
    if state=$(about_job '%T %r'); then
        [[ $state == RUNNING* || $state == *TimeLimit ]] || break
        echo "The run stopped at a checkpoint; requeueing"
        scontrol requeue "$SLURM_JOB_ID" && exit 0
    fi
    sleep "$pause"
done
echo "The run stopped at a checkpoint and is not requeued; 'nappe submit --resume' continues it"
exit 75
