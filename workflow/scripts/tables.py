import sys
from pathlib import Path

from fracbvp._files.output import write_files
from fracbvp._study.frames import read_frame
from fracbvp.paper.published import read_published
from fracbvp.paper.tables import computed_tables, published_tables

folder, published_csv, *results = map(Path, sys.argv[1:])
published = read_published(published_csv)
sets = {"published": published_tables(published)}
sets |= {path.stem: computed_tables(read_frame(path), published) for path in results}
for name, tables in sets.items():
    write_files({folder / name / f"{table}.tex": text for table, text in tables.items()})
