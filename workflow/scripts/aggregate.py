import sys

from fracbvp._files.output import write_file
from fracbvp._study.frames import aggregate, frame_csv

split = sys.argv.index("+")
for output, *raw in (sys.argv[1:split], sys.argv[split + 1 :]):
    write_file(output, frame_csv(aggregate(raw)))
