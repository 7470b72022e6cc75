import json
import sys

from fracbvp import ConvergenceError
from fracbvp._files.output import write_file
from fracbvp._study.cells import cells_csv
from fracbvp._study.studies import run_study

settings, cells, notes = sys.argv[1:]
try:
    found = run_study(json.loads(settings))
except (ValueError, ConvergenceError) as error:
    sys.exit(str(error))
write_file(cells, cells_csv(found.cells))
write_file(notes, "".join(f"{note}\n" for note in found.notes))
