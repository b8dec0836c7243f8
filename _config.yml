title: Preferred orientation quantum graphs
author: the qglib developers
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [.venv, .*_cache, _build, build, book/notebooks, "**/.ipynb_checkpoints", README.md]

execute:
  execute_notebooks: cache  # make book empties the cache, and fills it on all cores
  timeout: 900
  allow_errors: false
  stderr_output: error

parse:
  myst_enable_extensions: [dollarmath]

latex:
  use_jupyterbook_latex: false  # tools/pdf.py prints the PDF with a browser

sphinx:
  local_extensions:  # this puts their folders on the path
    plain_markdown: book/_ext
    take_home.extension: tools
  config:
    extensions:  # in place of Jupyter Book's list, whose unused sphinx_thebe logs a script error
      - jupyter_book
      - myst_nb
      - sphinx_book_theme
      - sphinx_comments  # unused too, but Jupyter Book always sets its option
      - sphinx_copybutton
      - sphinx_external_toc
      - sphinx-mathjax-offline
      - sphinx.ext.autodoc
      - sphinx.ext.napoleon
      - sphinx.ext.viewcode
      - api_links
      - plain_markdown
      - readable_tables
      - take_home.extension
      - typed_search
      - wrapping_formulas
    autodoc_member_order: bysource
    autodoc_typehints: none
    default_role: py:obj
    html_context: {default_mode: auto}  # light or dark, as the reader's system is
    html_css_files: [book.css, print.css]
    html_js_files: [book.js]
    html_static_path: [book/_static]
    html_theme_options:
      extra_footer: An independent companion to Band, Exner, Goel and Strauss, arXiv:2508.04869.
      navbar_persistent: []  # the sidebar has the search field
      use_download_button: false  # take_home makes that menu
    myst_all_links_external: true  # plain_markdown resolves them, and tests/site checks them
    napoleon_use_ivar: true
    napoleon_use_rtype: false
    nb_execution_raise_on_error: true
    nb_execution_show_tb: true
    nb_merge_streams: true
    nb_render_markdown_format: myst
    toc_object_entries_show_parents: hide
    smartquotes_action: D  # dashes only: curled quotes come out reversed beside code
