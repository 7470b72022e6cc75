import json
import sys

from fracbvp._files.output import write_file
from fracbvp._study.frames import frame_csv
from fracbvp.paper.ablation import ablated_cells

number, settings, output = sys.argv[1:]
write_file(output, frame_csv(ablated_cells(int(number), json.loads(settings))))
