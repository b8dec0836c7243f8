"""The site's downloads and buttons, with a repository and without. No address here is contacted."""

import re
import subprocess
import sys
import zipfile

import nbformat
import pairs
import publish_notebooks
import pytest
import small_book
from IPython.core.inputtransformer2 import TransformerManager
from markdown_it import MarkdownIt
from take_home import ARCHIVE, PDF, archive, offers
from take_home.notebooks import REFERENCE, relinked, standalone
from take_home.repository import VARIABLE, Repository, address_from_environment

ADDRESS = "https://github.com/example/companion"
ON_GITHUB = Repository(ADDRESS)
ACTIONS = {"GITHUB_SERVER_URL": "https://github.com", "GITHUB_REPOSITORY": "example/companion"}


@pytest.fixture
def environment(monkeypatch):
    def set_only(variables):
        for name in VARIABLE, *ACTIONS:
            monkeypatch.delenv(name, raising=False)
        for name, value in variables.items():
            monkeypatch.setenv(name, value)

    return set_only


@pytest.fixture(scope="module")
def front_page():
    return nbformat.read(pairs.BOOK / "notebooks/index.ipynb", 4)


@pytest.mark.parametrize(
    "variables, address",
    [
        ({}, ""),
        ({VARIABLE: ""}, ""),
        ({"GITHUB_SERVER_URL": "https://github.com"}, ""),
        (ACTIONS, ADDRESS),
        ({VARIABLE: f"{ADDRESS}.git"}, ADDRESS),
        ({VARIABLE: f"{ADDRESS}/"}, ADDRESS),
        (ACTIONS | {VARIABLE: "https://example.org/a/b/c"}, "https://example.org/a/b/c"),
    ],
)
def test_address_comes_from_the_environment(environment, variables, address):
    environment(variables)
    assert address_from_environment() == address


@pytest.mark.parametrize(
    "address",
    ["example/companion", "git@example.org:a/b.git", "https://me:secret@example.org/a/b"],
)
def test_other_forms_of_address_are_refused(environment, address):
    environment({VARIABLE: address})
    with pytest.raises(ValueError, match=VARIABLE) as refusal:
        address_from_environment()
    assert "secret" not in str(refusal.value)


def web_links(is_chapter, repository):
    menus = offers.buttons("peaks", is_chapter, repository)
    urls = [button.get("url", "") for menu in menus for button in menu["buttons"]]
    urls += re.findall(r'href="([^"]+)"', offers.box("peaks", is_chapter, repository))
    return {url for url in urls if url.startswith("http")}


def test_buttons_follow_the_address():
    sources = {ADDRESS, f"{ADDRESS}/blob/main/book/peaks.md?plain=1"}
    assert web_links(True, None) == set()
    assert web_links(False, ON_GITHUB) == sources
    assert web_links(True, ON_GITHUB) - sources == {
        "https://mybinder.org/v2/gh/example/companion/notebooks?urlpath=lab/tree/peaks.ipynb",
        "https://colab.research.google.com/github/example/companion/blob/notebooks/peaks.ipynb",
    }


def test_only_github_gets_a_colab_button():
    assert Repository("https://example.org/a/b").launchers("peaks.ipynb") == {
        "Binder": "https://mybinder.org/v2/git/https%3A%2F%2Fexample.org%2Fa%2Fb/notebooks"
        "?urlpath=lab/tree/peaks.ipynb"
    }


def test_pdf_is_offered_only_once_it_is_built():
    page = f'<li><a href="../{ARCHIVE}">zip</a></li>' + offers.box("peaks", True, None)
    assert PDF not in page
    assert offers.with_pdf(page).count(PDF) == 2
    assert offers.with_pdf(offers.with_pdf(page)) == offers.with_pdf(page)


@pytest.mark.parametrize(
    "link, beside, repository, expected",
    [
        ("[a [b]](decay.ipynb#X)", [], None, "a [b]"),
        ("[a\nb](decay.ipynb)", [], None, "a\nb"),
        ("[a](decay.ipynb#X)", ["decay.ipynb"], ON_GITHUB, "[a](decay.ipynb#X)"),
        ("[a](decay.ipynb#X)", [], ON_GITHUB, f"[a]({ADDRESS}/blob/notebooks/decay.ipynb#X)"),
        ("[a](peaks.ipynb#X)", [], None, "[a](#X)"),
        ("[a](../api.md#qglib.unfold)", [REFERENCE], None, f"[a]({REFERENCE})"),
        ("[a](../../README.md)", [], ON_GITHUB, f"[a]({ADDRESS}/blob/main/README.md)"),
        ("[a](https://example.org/a.html)", [], None, "[a](https://example.org/a.html)"),
        ("$[A, B](0.5)$", [], None, "$[A, B](0.5)$"),
    ],
)
def test_links_lead_to_what_exists(link, beside, repository, expected):
    assert relinked(link, "peaks.ipynb", beside, repository) == expected


@pytest.mark.parametrize("repository", [None, ON_GITHUB])
def test_single_download_has_outputs_and_no_relative_link(front_page, repository):
    def relative_links(notebook):
        prose = [cell.source for cell in notebook.cells if cell.cell_type == "markdown"]
        return re.findall(r'href="(?!https:|#)', MarkdownIt().render("\n\n".join(prose)))

    def outputs(notebook):
        return [output for cell in pairs.code_cells(notebook) for output in cell.outputs]

    single = standalone(front_page, "index.ipynb", [], repository)
    nbformat.validate(single)
    assert relative_links(front_page) and not relative_links(single)
    assert len(outputs(single)) == len(outputs(front_page)) > 0
    assert "jupytext" not in single.metadata
    assert any(ARCHIVE in cell.source for cell in single.cells)
    assert ("%pip" in nbformat.writes(single)) == bool(repository)


@pytest.mark.parametrize("in_colab", [False, True])
def test_first_cell_installs_from_the_repository_only_in_colab(front_page, monkeypatch, in_colab):
    magics = []

    class Shell:
        def run_line_magic(self, name, line):
            magics.append(f"{name} {line}")

    if in_colab:
        monkeypatch.setitem(sys.modules, "google.colab", None)
    cell = pairs.code_cells(standalone(front_page, "index.ipynb", [REFERENCE], ON_GITHUB))[0]
    exec(TransformerManager().transform_cell(cell.source), {"get_ipython": Shell})
    assert magics == in_colab * [f'pip install --quiet "qglib[plot] @ git+{ADDRESS}@main"']


@small_book.needs_git
def test_branch_holds_the_archive_and_nothing_else_changes(tmp_path, monkeypatch):
    def git(*arguments):
        return subprocess.check_output(["git", *arguments], encoding="utf-8").split()

    remote, checkout = tmp_path / "remote.git", tmp_path / "checkout"
    git("init", "--quiet", "--bare", remote)
    git("init", "--quiet", checkout)
    monkeypatch.chdir(checkout)
    git("remote", "add", "origin", remote)
    (checkout / ".gitignore").write_text("*.whl\n", "utf-8")
    git("add", ".gitignore")
    git("-c", "user.name=test", "-c", "user.email=test@example.org", "commit", "-qm", "Start")
    before = git("for-each-ref", "refs/heads")
    for name in "old.ipynb", "new.ipynb":
        archive.write(tmp_path / ARCHIVE, "A book", {name: "{}"}, ("qglib.whl", b"\r\n\0"))
        publish_notebooks.publish(tmp_path)
    with zipfile.ZipFile(tmp_path / ARCHIVE) as packed:
        names = [name.partition("/")[2] for name in packed.namelist()]
    assert "new.ipynb" in names
    published = git("-C", remote, "ls-tree", "-r", "--name-only", "notebooks")
    assert sorted(published) == sorted([*names, "runtime.txt"])
    assert git("-C", remote, "show", "notebooks:requirements.txt") == ["./qglib.whl[plot,lab]"]
    assert git("-C", remote, "rev-list", "--count", "--all") == ["1"]
    assert git("status", "--porcelain") == []
    assert git("for-each-ref", "refs/heads") == before
