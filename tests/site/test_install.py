"""The site's wheel, installed alone outside the checkout, runs the README's example."""

import os
import re
import shutil
import subprocess
import sys

from page_faults import ROOT, SITE
from take_home import ARCHIVE


def test_the_example_prints_what_it_promises_even_with_no_folder_to_write_in(tmp_path):
    shutil.unpack_archive(SITE / ARCHIVE, tmp_path)
    (wheel,) = tmp_path.glob("*/*.whl")
    install = [sys.executable, "-m", "uv", "pip", "install", "--target", tmp_path, wheel]
    subprocess.run([*install, "--constraint", ROOT / "constraints.txt"], check=True)
    assert (tmp_path / "qglib/py.typed").is_file() and not (tmp_path / "matplotlib").exists()
    # Permissions do not stop root, so a plain file stands where each cache folder would go.
    for module in list(tmp_path.glob("qglib/**/__init__.py")):
        module.with_name("__pycache__").touch()
    example = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.S)[1]
    command = [sys.executable, "-S", "-W", "error", "-c", example]  # it sees only its own folder
    printed = subprocess.check_output(command, cwd=tmp_path, env={"HOME": os.devnull}, text=True)
    assert printed == example.rpartition("# ")[2]
