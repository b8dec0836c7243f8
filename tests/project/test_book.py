"""The chapters follow the rules of CONTRIBUTING.md. Each check that fails says what to do."""

import ast
import functools
import re
from collections import Counter
from urllib.parse import unquote

import cell_names
import nbformat
import pairs
import pytest

each_chapter = pytest.mark.parametrize("chapter", pairs.chapters(), ids=lambda path: path.stem)


def require(condition, advice, cell=None):
    if not condition:
        where = f"\n\nThe cell:\n\n{cell.source}" if cell else ""
        pytest.fail(advice + where, pytrace=False)


@functools.cache
def recorded(chapter):
    twin = pairs.notebook_path(chapter)
    require(twin.exists(), f"{chapter.name} has no notebook yet. Run make preview.")
    return nbformat.read(twin, 4)


@functools.cache
def source(chapter):
    return pairs.read(chapter)


def prose(page):
    return "\n".join(cell.source for cell in source(page).cells if cell.cell_type == "markdown")


def shown(cell, kind):
    return [
        output.data[kind] for output in cell.get("outputs", []) if kind in output.get("data", {})
    ]


def is_figure(cell):
    return bool(shown(cell, "image/png") or shown(cell, "text/html"))


def tags(cell):
    return set(cell.metadata.get("tags", []))


def syntax(cell):
    return list(ast.walk(ast.parse(cell.source)))


def test_every_notebook_and_chapter_is_in_the_book():
    faults = pairs.contents_faults()
    require(not faults, "\n".join(faults))


@each_chapter
def test_chapter_equals_its_notebook(chapter):
    agree = pairs.source_text(recorded(chapter)) == chapter.read_text("utf-8")
    require(agree, f"{chapter.name} and its notebook differ. Run make preview.")
    require(
        pairs.is_recorded(recorded(chapter)),
        f"The outputs of {chapter.stem}.ipynb come from a run by hand. Run make preview.",
    )


@each_chapter
def test_every_figure_has_alt_text_a_caption_and_numbers_for_nbval(chapter):
    cells = recorded(chapter).cells
    code = pairs.code_cells(recorded(chapter))
    for cell in code:
        is_exempt = "nbval" in (cell.source + str(cell.metadata)).lower()
        require(not is_exempt, "Every cell is checked: remove the mark for nbval.", cell)
    for cell in filter(is_figure, code):
        alt = cell.metadata.get("mystnb", {}).get("image", {}).get("alt")
        require(
            alt or shown(cell, "text/html"),
            "Describe the figure in words. Open its cell with\n\n"
            "---\nmystnb:\n  image:\n    alt: What it shows.\ntags: [hide-input]\n---",
            cell,
        )
        require("hide-input" in tags(cell), "Fold a figure's code: tag it hide-input.", cell)
        following = cells[cells.index(cell) + 1 :]
        require(
            following and following[0].source.startswith("**Fig"),
            "Follow the figure with a caption, a paragraph that opens like **Fig. R.1.**",
            cell,
        )
        place = code.index(cell)
        texts = [
            output.get("text", "") + output.get("data", {}).get("text/markdown", "")
            for neighbour in code[max(place - 1, 0) : place + 3]
            for output in neighbour.outputs
        ]
        require(
            re.search(r"\d", "".join(texts)),
            "nbval cannot see a figure. Print or tabulate some of its numbers in the cell before "
            "it, or in one of the next two. The tag hide-cell folds dull ones away.",
            cell,
        )


def test_our_figures_are_numbered_with_a_letter_for_each_chapter():
    taken = set("A")  # the paper's appendix
    for chapter in pairs.chapters():
        captions = re.findall(r"^\*\*(Fig.*?)\*\*", prose(chapter), re.MULTILINE)
        ours = [each for each in captions if not re.fullmatch(r"Fig\. \d\.\d\.", each)]
        if ours:
            letter = ours[0][5]
            expected = [f"Fig. {letter}.{number}." for number in range(1, len(ours) + 1)]
            advice = (
                f"Number the figures of {chapter.name} from 1, with a letter of its own: {ours}"
            )
            require(ours == expected and letter.isupper() and letter not in taken, advice)
            taken.add(letter)


@each_chapter
def test_open_cells_hold_only_physics(chapter):
    clutter = {
        ast.JoinedStr: "an f-string",
        ast.Import | ast.ImportFrom: "an import",
        ast.BitXor | ast.LShift | ast.RShift: "arithmetic on bits",
    }
    for cell in pairs.code_cells(source(chapter)):
        if tags(cell) & set(pairs.FOLDS):
            continue
        remedy = "Move it to a cell with the tag hide-input."
        for kind, name in clutter.items():
            found = any(isinstance(node, kind) for node in syntax(cell))
            require(not found, f"An open cell holds only physics, and not {name}. {remedy}", cell)
        require("plt." not in cell.source, f"An open cell holds no plotting. {remedy}", cell)


def seeds(cell):
    """The expressions that the cell passes as seeds."""
    found = []
    for call in syntax(cell):
        if isinstance(call, ast.Call):
            found += [keyword.value for keyword in call.keywords if keyword.arg == "seed"]
            found += call.args if ast.unparse(call.func).endswith("default_rng") else []
    return found


@each_chapter
def test_a_chapter_that_samples_has_one_open_cell_of_parameters(chapter):
    code = pairs.code_cells(source(chapter))
    chosen = pairs.parameter_cells(source(chapter))
    if not chosen and not any(map(seeds, code)):
        return
    advice = "Put `seed = 1` and the sample sizes in one open cell with the tag parameters."
    require(len(chosen) == 1 and tags(chosen[0]) == {"parameters"}, advice)
    require(re.search(r"^seed = \d+", chosen[0].source, re.MULTILINE), advice, chosen[0])
    advice = (
        "Say in a comment beside the parameters that the text describes the run with our values."
    )
    require("the run with our values" in chosen[0].source, advice, chosen[0])
    for cell in code:
        is_fixed = any(isinstance(seed, ast.Constant) for seed in seeds(cell))
        require(not is_fixed, "Derive every seed from the parameter `seed`.", cell)


@each_chapter
def test_a_cell_takes_only_variables_that_one_cell_sets(chapter):
    """Otherwise it may find another cell's value when it is run again."""
    code = pairs.code_cells(source(chapter))
    setters = Counter(name for cell in code for name in cell_names.assigned(cell))
    for cell in code:
        shared = {name for name in cell_names.inherited(cell) if setters[name] != 1}
        require(not shared, f"This cell needs {shared}, so just one cell may set them.", cell)


@each_chapter
def test_open_cells_need_nothing_folded_but_the_imports(chapter):
    """The PDF shows no folded code, and lists the imports."""
    printed = set()
    for cell in pairs.code_cells(source(chapter)):
        if tags(cell) & set(pairs.FOLDS):
            printed |= cell_names.imported(cell)
        else:
            hidden = cell_names.inherited(cell) - printed
            require(not hidden, f"Define {hidden} in an open cell.", cell)
            printed |= cell_names.assigned(cell)


@each_chapter
def test_no_folded_check_can_stop_a_run(chapter):
    for cell in pairs.code_cells(source(chapter)):
        stops = any(isinstance(node, ast.Assert | ast.Raise) for node in syntax(cell))
        advice = "A folded cell must not assert or raise. Show the numbers, or write a test."
        require(not (stops and tags(cell) & set(pairs.FOLDS)), advice, cell)


@each_chapter
def test_prose_needs_no_myst(chapter):
    found = re.findall(r"^:::.*|^```\{.*|\{[\w:]+\}`.*|^: .*", prose(chapter), re.MULTILINE)
    require(not found, f"Notebooks cannot show MyST. See CONTRIBUTING.md for plain forms: {found}")


@each_chapter
def test_links_open_from_the_notebook(chapter):
    tables = [text for cell in recorded(chapter).cells for text in shown(cell, "text/markdown")]
    for address in re.findall(r"\]\((?!https?:)([^)\s]+)[) ]", prose(chapter) + "".join(tables)):
        name, _, anchor = unquote(address).partition("#")
        target = pairs.notebook_path(chapter).parent / (name or f"{chapter.stem}.ipynb")
        require(target.is_file(), f"The link {address} leads nowhere. Link to a NAME.ipynb.")
        if anchor and target.suffix == ".ipynb":
            headings = re.findall(r"^#+ (.+)", prose(pairs.BOOK / f"{target.stem}.md"), re.M)
            anchors = [heading.replace(" ", "-") for heading in headings]
            require(anchor in anchors, f"The link {address} needs one of the anchors {anchors}.")


def test_citations_and_references_match():
    labels = re.findall(r"^- \*\*(.+?)\*\*", prose(pairs.BOOK / "bibliography.md"), re.MULTILINE)
    cited = {
        " ".join(re.sub("[()]", "", text).split())
        for chapter in pairs.chapters()
        for text in re.findall(r"\[([^\[\]]+)\]\(bibliography\.ipynb\)", prose(chapter))
    }
    require(cited <= set(labels), f"Add to book/bibliography.md: {cited - set(labels)}")
    require(cited >= set(labels), f"Cite, or remove from the bibliography: {set(labels) - cited}")
    require(len(cited) == len(labels), "A label stands twice in the bibliography. Remove one.")


def claim_rows():
    cells = pairs.code_cells(recorded(pairs.BOOK / "claims.md"))
    lines = "\n".join(text for cell in cells for text in shown(cell, "text/markdown")).splitlines()
    return [line.strip("| ").split(" | ") for line in lines]


def test_every_claim_holds_and_every_control_is_rejected():
    claims, hold, controls, rejected = claim_rows()[-1]
    assert (hold, rejected) == (claims, controls)


def open_section(notebook, anchor):
    """What a reader sees from this heading to the next, without opening a fold."""
    cells = recorded(pairs.BOOK / notebook.replace(".ipynb", ".md")).cells
    seen = [
        cell.source if cell.cell_type == "markdown" else pairs.output_text(cell.outputs)
        for cell in cells
        if "hide-cell" not in tags(cell)
    ]
    sections = re.split(r"(?m)^#+ (?=.)", "\n".join(seen))
    (section,) = [each for each in sections if each.partition("\n")[0].replace(" ", "-") == anchor]
    return section


def numbers(text):
    return [
        float(each)
        for each in re.findall(
            r"\d+\.?\d*(?:e-\d+)?", re.sub(r"(?<=\d),(?=\d)", "", text).replace("−", "-")
        )
    ]


def test_each_claim_leads_to_what_it_names():
    links = re.compile(r'\[(.+)\]\((\w+\.ipynb)#(\S+)(?: "(.+)")?\)')
    rows = [(links.fullmatch(row[0]), row) for row in claim_rows() if row[0].startswith("[")]
    assert len(rows) == int(claim_rows()[-1][0])
    for link, row in rows:
        claim, notebook, anchor, place = link.groups()
        section = open_section(notebook, anchor)
        if place:
            kind, number = place[:3], place[4:].strip(" ()")
            assert (f"**{place}.**" if kind == "Fig" else rf"\tag{{{number}}}") in section, claim
            named = re.findall(r"[A-Z\d]\.\d(?=[):]| and)", claim)
            assert number in named or not claim.startswith(("Fig", "Eq")), claim
        else:
            for value in numbers(row[1] if "holds" in row else row[-1])[: "§A" not in claim]:
                assert any(value == pytest.approx(x, rel=0.01) for x in numbers(section)), claim
