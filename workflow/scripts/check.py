import sys
from pathlib import Path

from fracbvp._errors import InputError
from fracbvp._study.frames import aggregate
from fracbvp.paper.check import run_check

published, known, compared, reproduced, corrected, *raw = map(Path, sys.argv[1:])
fresh = {
    results: aggregate(path for path in raw if path.parent.name == results.stem)
    for results in (reproduced, corrected)
}
try:
    passed, text = run_check(published, known, compared, fresh)
except InputError as error:
    sys.exit(f"check failed: {error}")
print(text)
sys.exit(0 if passed else 1)
