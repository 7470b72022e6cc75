"""``fracbvp sweep``."""

from argparse import Namespace

from .._files.problem_file import ProblemFile
from .._progress import progress_line
from .._sweep.driver import swept
from .._sweep.figure import Drawing
from .._sweep.result import records, rows_in
from .._sweep.table import Table
from .._tables import csv_text
from .report import Files, Report, drawn, json_text, operator_lines


def run_sweep(posed: ProblemFile, options: Namespace) -> Report:
    plan = posed.sweep_plan(options.over, options.at, options.measure, options.tol)
    width = Drawing(plan, options.draw).width  # refuse a bad one before the work
    with progress_line():
        result = swept(plan)
    table = Table(plan, rows_in(result), options.digits)
    header, *rows = records(plan, rows_in(result))
    files: Files = {}
    if options.csv:
        files[options.csv] = csv_text(header, rows)
    if options.latex:
        files[options.latex] = table.latex()
    if options.plot:
        files[options.plot] = drawn(
            options, width, lambda figure: result.plot(figure.subplots(), options.draw)
        )
    refused = dict(table.refusals())
    unfinished = ""
    if refused:
        where, cause = next(table.refusals())
        unfinished = f"{len(refused)} of {len(plan.cases)} cases lack a value. At {where}: {cause}"
    if options.json:
        entries = [dict(zip(header, row, strict=True)) for row in rows]
        return Report(json_text({"complete": result.complete, "rows": entries}), files, unfinished)
    title = f"{options.file.stem}: {len(plan.cases)} case{'s' * (len(plan.cases) > 1)}"
    return Report(
        "\n".join([title, *operator_lines(plan.system), "", table.text()]), files, unfinished
    )
