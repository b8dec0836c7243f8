"""The archive: every executed notebook, the wheel of qglib, and how to run them."""

import pydoc
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from take_home import INSTRUCTIONS

SUBJECTS = ["qglib", "qglib.plotting", "qglib.plotting.notebook"]
README = """\
# {title}

The book's chapters as executed notebooks, and `qglib`, the package under them. To run them, type
this here, in a virtual or conda environment with Python 3.11 or later:

```
{instructions}
```
"""


def build_wheel(project: Path) -> tuple[str, bytes]:
    """Return the wheel's name and content. This needs no network, and leaves nothing behind."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        ignore = shutil.ignore_patterns("__pycache__")
        shutil.copytree(project / "qglib", folder / "qglib", ignore=ignore)
        for file in project.iterdir():  # pyproject.toml, and whatever it names
            if file.is_file():
                shutil.copy(file, folder)
        script = "from setuptools.build_meta import build_wheel; build_wheel('dist')"
        result = subprocess.run([sys.executable, "-c", script], cwd=folder, capture_output=True)
        if result.returncode:
            raise RuntimeError(f"no wheel was built:\n{result.stderr.decode(errors='replace')}")
        (wheel,) = folder.glob("dist/*.whl")
        return wheel.name, wheel.read_bytes()


def reference() -> str:
    """What help() says of every public function and class."""
    entries = []
    for subject in SUBJECTS:
        module = pydoc.locate(subject)
        for name in sorted(module.__all__):
            if callable(entry := getattr(module, name)):
                entries.append(f"{subject}.{name}\n\n{pydoc.plaintext.document(entry)}")
    return "\n\n".join(entries)


def write(path: Path, title: str, files: dict[str, str], wheel: tuple[str, bytes]) -> None:
    """Pack the files, the wheel and the instructions, in one folder with the archive's name."""
    wheel_name, wheel_content = wheel
    contents: dict[str, str | bytes] = {
        "README.md": README.format(title=title, instructions="\n".join(INSTRUCTIONS)),
        "requirements.txt": f"./{wheel_name}[plot,lab]\n",
        wheel_name: wheel_content,
        **files,
    }
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in contents.items():
            archive.writestr(f"{path.stem}/{name}", content)
