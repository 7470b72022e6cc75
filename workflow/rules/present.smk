# The report and its figure, the list of differences, and the summary that ends a run.
use rule step as write_report with:
    input:
        script("write_report"),
        **RESULTS,
        published=PUBLISHED,
        comparison=COMPARISON,
        finer=rules.refine_grids.output.finer,
        times=TIMES,
    output:
        page=shown("results/report.md", "report", "Verdict"),
        verdict=SUMMARY,
        listing=DIFFERENCES,
        png=shown("figures/verdicts.png", "verdicts", "Verdict"),
        pdf="figures/verdicts.pdf",
    log:
        "logs/write_report.log",


# Prints each cell that does not match.
use rule step as diff with:
    input:
        script("print_differences"),
        everything=EVERYTHING,
        listing=DIFFERENCES,
    log:
        "logs/diff.log",


# The versions and platform, for a reader. It follows the solves, so it is redone with them.
use rule step as record_environment with:
    input:
        script("record_environment"),
        **RAW,
        requirements=shipped("requirements.txt"),
    output:
        page=shown("results/environment.md", "environment", "Data"),
    log:
        "logs/record_environment.log",


# The appendix's tables: published, reproduced and corrected.
use rule step as tables with:
    input:
        script("tables"),
        **RESULTS,
        published=PUBLISHED,
    output:
        tex=[shown(path, "table", f"Tables, {name}") for name in TEX for path in TEX[name]],
    log:
        "logs/tables.log",


# Error against N for all five examples, in one job to import Matplotlib once.
use rule step as plot_convergence with:
    input:
        script("plot_convergence"),
        published=PUBLISHED,
        reproduced=RESULTS["reproduced"],
    output:
        png=[shown(f"figures/example{n}.png", "convergence", "Figures") for n in EXAMPLES],
        pdf=expand("figures/example{n}.pdf", n=EXAMPLES),
    log:
        "logs/plot_convergence.log",


# The residual histories, reproduced beside corrected.
use rule step as plot_residuals with:
    input:
        script("plot_residuals"),
        **RESULTS,
        published=PUBLISHED,
    output:
        png=shown("figures/residuals.png", "residuals", "Figures"),
        pdf="figures/residuals.pdf",
    log:
        "logs/plot_residuals.log",


# Error against CPU time, beyond the paper.
use rule step as plot_error_vs_time with:
    input:
        script("plot_error_vs_time"),
        times=TIMES,
    output:
        csv="results/error_vs_time.csv",
        png=shown("figures/error_vs_time.png", "error_vs_time", "Figures"),
        pdf="figures/error_vs_time.pdf",
    log:
        "logs/plot_error_vs_time.log",


# All tables in one PDF. It needs pdflatex.
use rule step as compile_tables with:
    input:
        script("compile_tables"),
        comparison=COMPARISON,
        corrected=TEX["corrected"],
        published=TEX["published"],
    output:
        pdf="paper_tables/tables.pdf",
    log:
        "logs/compile_tables.log",


rule pdf:
    input:
        EVERYTHING,
        rules.compile_tables.output,
