import sys
from pathlib import Path

from fracbvp._files.errors import InputError
from fracbvp.paper.check import run_check

try:
    passed, text = run_check(*map(Path, sys.argv[1:]))
except InputError as error:
    sys.exit(f"check failed: {error}")
print(text)
sys.exit(0 if passed else 1)
