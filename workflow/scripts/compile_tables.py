import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from fracbvp._files.output import write_file
from fracbvp.paper.tables import document

if shutil.which("pdflatex") is None:
    sys.exit("The pdf target needs pdflatex. On Debian: apt install texlive-latex-recommended")
output, *tables = map(Path, sys.argv[1:])
with tempfile.TemporaryDirectory() as scratch:
    source = Path(scratch, "tables.tex")
    source.write_text(document(tables), encoding="utf-8")
    options = ["-interaction=nonstopmode", "-halt-on-error", f"-output-directory={scratch}"]
    undated = os.environ | {"SOURCE_DATE_EPOCH": "0"}
    subprocess.run(["pdflatex", *options, source], check=True, env=undated)
    write_file(output, source.with_suffix(".pdf").read_bytes())
