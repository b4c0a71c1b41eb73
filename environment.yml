# For conda and Binder. A test keeps the list equal to that in pyproject.toml.
name: dualnewton-lite
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - numpy>=2.0
  - scipy>=1.15
  - qdldl-python>=0.1.7.post5
  - networkx>=3.3
  - matplotlib>=3.9
  - pillow>=10.1
  - ipywidgets>=8.1
  - anywidget>=0.9.13
  - ipykernel>=6.29
  - jupyterlab>=4.2
  - jupyter_server>=2.16
  - nbformat>=5.10
  - nbclient>=0.10
  - openpyxl>=3.1,<4
  - tqdm>=4.66
  - jinja2>=3.1
  - cloudpickle>=3
  - pip
  - pip:
      - .
