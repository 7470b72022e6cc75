rule solve_example:
    """All of one example's runs. Both sets share a job, as they share the mpmath values."""
    input:
        script="workflow/scripts/solve_example.py",
        code=EXPERIMENTS,
    output:
        reproduced="results/raw/reproduced/example{n}.csv",
        corrected="results/raw/corrected/example{n}.csv",
    log:
        "logs/solve_example{n}.log",
    conda:
        "../../environment.yml"
    threads: 1
    resources:
        mem_mb=1000,
        runtime=30,
    params:
        settings=example_settings,
    shell:
        '"$PYTHON" {input.script} {wildcards.n} {params.settings:q} {output:q} > {log:q} 2>&1'


rule time_methods:
    """Error against CPU time, beyond the paper."""
    input:
        script="workflow/scripts/time_methods.py",
        code=SOLVER + paper_code("error_vs_time", "examples"),
    output:
        "results/raw/error_vs_time.csv",
    log:
        "logs/time_methods.log",
    conda:
        "../../environment.yml"
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    shell:
        '"$PYTHON" {input.script} {output:q} > {log:q} 2>&1'


rule aggregate:
    """One tidy CSV for each set of results."""
    input:
        script="workflow/scripts/aggregate.py",
        code=FRAMES,
        reproduced=RAW["reproduced"],
        corrected=RAW["corrected"],
    output:
        reproduced=shown(RESULTS["reproduced"], "results", "Data"),
        corrected=shown(RESULTS["corrected"], "results", "Data"),
    log:
        "logs/aggregate.log",
    conda:
        "../../environment.yml"
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    shell:
        '"$PYTHON" {input.script} {output.reproduced:q} {input.reproduced:q} + {output.corrected:q} {input.corrected:q} > {log:q} 2>&1'
