# All of one example's runs. Both sets share a job, as they share the mpmath values.
use rule step as solve_example with:
    input:
        script("solve_example"),
    output:
        reproduced="results/raw/reproduced/example{n}.csv",
        corrected="results/raw/corrected/example{n}.csv",
    log:
        "logs/solve_example{n}.log",
    resources:
        mem_mb=1000,
        runtime=30,


# The stored CPU times, or new ones where the config asks for others.
use rule step as time_methods with:
    input:
        script("time_methods"),
    output:
        times=TIMES,
    log:
        "logs/time_methods.log",
    resources:
        mem_mb=1000,
        runtime=30,


# Measures the CPU times anew. The store is no declared output, or --forceall would replace it.
use rule step as timings with:
    input:
        script("store_timings"),
    log:
        "logs/timings.log",
    threads: CORES  # so that no other job runs beside it
    resources:
        mem_mb=1000,
        runtime=30,


# One tidy CSV for each set of results.
use rule step as aggregate with:
    input:
        script("aggregate"),
        **RAW,
        times=TIMES,
    output:
        reproduced=shown(RESULTS["reproduced"], "results", "Data"),
        corrected=shown(RESULTS["corrected"], "results", "Data"),
    log:
        "logs/aggregate.log",


# One example, again for each inference switched off.
use rule step as ablate_example with:
    input:
        script("ablate_example"),
    output:
        cells="results/raw/ablation/example{n}.csv",
    log:
        "logs/ablate_example{n}.log",
    resources:
        mem_mb=1000,
        runtime=120,
