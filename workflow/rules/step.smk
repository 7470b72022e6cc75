# What all rules share. Each inherits it, names a script among its inputs, and that script's
# function `step` gets the inputs and outputs as arguments of the same names.
rule step:
    log:
        "logs/step.log",
    conda:
        "../../environment.yml"
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        # Without conda, a bare `python` would be another one if the venv is not activated.
        python="python" if CONDA else sys.executable,
        runner=shipped("workflow/run_step.py"),
        job=job_json,
    shell:
        # On standard input, since a large study's list of files is too long for an argument.
        "printf %s {params.job:q} | {params.python:q} {params.runner:q} 2>&1 | tee {log:q}"
