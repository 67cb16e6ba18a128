# Snakemake applies these options to every run of this workflow.
keep-going: true
show-failed-logs: true
# After a killed run, the next one redoes the unfinished jobs. Snakemake's own lock would outlive
# the killed run, so the Snakefile takes one that the operating system releases.
rerun-incomplete: true
nolock: true
# A few dozen jobs need no integer program to be scheduled.
scheduler: greedy
