# All that is needed to build and run cvmnet. Then: `pip install .`, or `make demo`.
name: cvmnet
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python >=3.11
  - graph-tool >=2.45
  - cloudpickle >=2.2
  - matplotlib-base >=3.6
  - numpy >=1.24
  - openpyxl >=3.0.9
  - pandas >=1.5
  - pillow >=9.4
  - rich >=13
  - scipy >=1.10
  - typer >=0.16
  # To compile the engines.
  - cmake >=3.20
  - cxx-compiler
  - libboost-devel
  - libboost-python-devel
  - make
  - ninja
  - pip
