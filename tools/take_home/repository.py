"""The repository's address, as the environment gives it, and the addresses that follow from it."""

import os
import re
from dataclasses import dataclass
from urllib.parse import quote

MAIN = "main"
NOTEBOOKS = "notebooks"  # the branch that tools/publish_notebooks.py writes
VARIABLE = "QGLIB_REPOSITORY_URL"
GITHUB = "https://github.com/"
ADDRESS = re.compile(r"(https://[\w.:-]+(?:/[\w.~-]+){2,}?)(?:\.git)?/?")


def address_from_environment() -> str:
    """Our own variable comes first, then those of GitHub Actions. With neither, this is empty."""
    address = os.environ.get(VARIABLE)
    server, name = os.environ.get("GITHUB_SERVER_URL"), os.environ.get("GITHUB_REPOSITORY")
    if not address and server and name:
        address = f"{server}/{name}"
    if not address:
        return ""
    match = ADDRESS.fullmatch(address)
    if not match:  # the message does not repeat the address, which may hold a password
        raise ValueError(f"set {VARIABLE} to an address of the form https://HOST/OWNER/NAME")
    return match[1].removesuffix(".git")


@dataclass(frozen=True)
class Repository:
    address: str

    @property
    def requirement(self) -> str:
        """What pip installs for a notebook."""
        return f"qglib[plot] @ git+{self.address}@{MAIN}"

    def file(self, path: str, branch: str = MAIN) -> str:
        return f"{self.address}/blob/{branch}/{path}"

    def launchers(self, notebook: str) -> dict[str, str]:
        """The services that can run a notebook, each with its link. Colab reads only GitHub."""
        binder, in_lab = "https://mybinder.org/v2", f"{NOTEBOOKS}?urlpath=lab/tree/{notebook}"
        if not self.address.startswith(GITHUB):
            return {"Binder": f"{binder}/git/{quote(self.address, safe='')}/{in_lab}"}
        name = self.address.removeprefix(GITHUB)
        return {
            "Binder": f"{binder}/gh/{name}/{in_lab}",
            "Colab": f"https://colab.research.google.com/github/{name}/blob/{NOTEBOOKS}/{notebook}",
        }
