# conda env create -f environment.yml && conda activate qglib
# Binder reads this file too, and understands a version of Python only in the form python=3.x.
name: qglib
channels:
  - conda-forge
dependencies:
  - python=3.12
  - pip
  - charset-normalizer>=3.4
  - defusedxml>=0.7.1
  - networkx>=3.2
  - numba>=0.61
  - numpy>=2.0
  - scipy>=1.15
  - tqdm>=4.66
  - matplotlib>=3.9
  - ipykernel<7
  - jupyter-book>=1.0.4,<2
  - jupytext>=1.16
  - setuptools>=77
  - distributed>=2024.1
  - jupyterlab>=4.2
  - mpmath
  - mypy
  - nbval>=0.11
  - numpydoc
  - pandas
  - pypdf
  - pytest
  - pytest-xdist
  - ruff
  - pip:
      - playwright
      - sphinx-mathjax-offline
      - -e .
