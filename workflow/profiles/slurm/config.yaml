# snakemake ensemble --profile workflow/profiles/slurm --config 'ensemble={seeds: 200}'
# Each seed is one batch job, with the memory and time that its rule states.
# See docs/replicate/settings.md.
executor: slurm
jobs: 100
# A shared file system may be slow to show a file that another node wrote.
latency-wait: 60
# squeue works with or without an accounting database. It forgets a job after MinJobAge, by default
# five minutes. Where that is under three, say sacct here.
slurm-status-command: squeue
# A rule that needs more says so.
default-resources:
  mem_mb: 500
  disk_mb: 100
  runtime: 5
  # If your site asks for them:
  # slurm_account: my-project
  # slurm_partition: short
