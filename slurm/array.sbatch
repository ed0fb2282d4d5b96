#!/bin/bash
# Run a batch on the tasks of an array, without MPI:
#
#     sbatch array.sbatch FOLDER [options of minsat-portfolio batch]
#
# Each task takes the next run that no other has taken, until none is left.
# Writes the batch into slurm-JOB/, and its table also as slurm-JOB.tsv.

#SBATCH --job-name=minsat
#SBATCH --nodes=1
#SBATCH --ntasks=1
#SBATCH --signal=B:USR1@60
#SBATCH --requeue
#SBATCH --open-mode=append

# ---- Change these for your site. A line that starts with ## is switched off. ----
#SBATCH --array=1-4             # How many files are solved at a time.
#SBATCH --cpus-per-task=1       # Workers for each file.
#SBATCH --time=24:00:00         # For all the files that one task takes.
##SBATCH --mem-per-cpu=2G
##SBATCH --partition=compute
##SBATCH --account=my-project
## source ~/minsat/bin/activate
SECONDS_PER_FILE=3600           # Unless the options have a --time-limit.
# ---- Nothing below needs to change. ----

set -u
shopt -s nullglob
if [[ ! -d ${1:-} ]]; then
  echo "usage: sbatch array.sbatch FOLDER [options]" >&2
  exit 2
fi
folder=$1
shift
# With a folder in front, no name can pass for an option.
[[ $folder == /* ]] || folder=./$folder
results=slurm-${SLURM_ARRAY_JOB_ID:-$SLURM_JOB_ID}
# A job that was submitted from inside another inherits the variables of that job's launcher.
unset PMI_FD PMI_RANK PMI_SIZE PMIX_NAMESPACE PMIX_RANK SLURM_STEP_NUM_TASKS
# It also inherits that job's bindings and resources, which srun would take for requests.
unset "${!SLURM_CPU_BIND@}" "${!SLURM_MEM_BIND@}" "${!SLURM_MEM_PER_@}" "${!SLURM_TRES_@}" \
  SLURM_CPUS_PER_TRES SLURM_MEM_PER_TRES SLURM_NTASKS_PER_TRES
# The solver keeps within the job's own memory limit, so that one is put back.
if [[ $(scontrol show job "$SLURM_JOB_ID") =~ \ MinMemory(CPU|Node)=([0-9]+[MGT]) ]]; then
  megabytes=$(numfmt --from=iec --to-unit=1Mi "${BASH_REMATCH[2]}")
  export "SLURM_MEM_PER_${BASH_REMATCH[1]^^}=$megabytes"
fi

# In the background, because the shell takes no signal while it runs a command.
minsat-portfolio batch "$folder" --output "$results" --tsv "$results.tsv" --jobs 1 \
  --workers "${SLURM_CPUS_PER_TASK:-1}" --time-limit "$SECONDS_PER_FILE" "$@" &
solver=$!
trap 'kill -USR1 "$solver"' USR1 TERM
# A signal ends the wait, but not the batch.
while kill -0 "$solver" 2> /dev/null; do wait "$solver"; done
wait "$solver"
status=$?
# 130 says that the signal stopped it.
exit $((status == 130 ? 0 : status))
