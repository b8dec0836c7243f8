"""Another name for the tests in tests/site/test_pages.py. The arguments choose pages by name."""

import sys
from pathlib import Path

from run_tests import run

run("tests/site/test_pages.py", "-k", " or ".join(Path(name).stem for name in sys.argv[1:]))
