import json
import sys

from fracbvp._files.output import write_file
from fracbvp._study.cells import cells_csv
from fracbvp.paper.experiments import run_result_sets

number, settings, reproduced, corrected = sys.argv[1:]
sets = run_result_sets(int(number), json.loads(settings))
write_file(reproduced, cells_csv(sets["reproduced"]))
write_file(corrected, cells_csv(sets["corrected"]))
