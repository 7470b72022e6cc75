import sys

from fracbvp._files.output import write_file
from fracbvp.paper.error_vs_time import COLUMNS, measurements

rows = [["" if item is None else str(item) for item in row] for row in (COLUMNS, *measurements())]
write_file(sys.argv[1], "".join(",".join(row) + "\n" for row in rows))
