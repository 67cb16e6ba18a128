# Snakemake applies these options to every run of this workflow.
keep-going: true
# After a killed run, the next one redoes the unfinished jobs. Snakemake's own lock would outlive
# the killed run, so the Snakefile takes one that the operating system releases.
rerun-incomplete: true
nolock: true
# A few dozen jobs need no integer program to be scheduled.
scheduler: greedy
cores: all
# Matrices count as changed when their content does. So an old date alone never makes a run
# overwrite a table before the comparison has seen it.
max-checksum-file-size: 1GB
# The reason for a job is mostly a long list of file names.
quiet: reason
# One line as each job ends, by src/snakemake_logger_plugin_mateq/. --verbose prints everything.
logger: mateq
