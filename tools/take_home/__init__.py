"""What a reader takes home from the site: notebooks, the wheel and the PDF.

`extension` joins these parts to Sphinx. This module and `repository` need no other package.
"""

# Two files at the top of the site.
ARCHIVE = "qglib-notebooks.zip"
PDF = "qglib-book.pdf"

# What a reader types in the unpacked archive.
INSTRUCTIONS = ["python -m pip install -r requirements.txt", "python -m jupyterlab index.ipynb"]
