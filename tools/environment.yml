# All that tools/run, tools/test and pip need, for a machine on which you have no root:
#
#     conda env create --file tools/environment.yml && conda activate greenleaf
name: greenleaf
channels:
  - conda-forge
  - nodefaults
dependencies:
  # The library and the program.
  - gcc
  - gxx
  - binutils
  - cmake
  - ninja
  - make
  - pkg-config
  - tbb-devel
  - xsimd
  - fmt
  - eigen
  - nlohmann_json
  - fftw
  - libxc-c
  - icu
  - zlib
  - cairo
  - cli11
  # The Python package and its wheel.
  - python>=3.10
  - numpy
  - pybind11
  - pip
  - scikit-build-core
  # The tests.
  - gfortran
  - doctest
  - jsonschema
  - ase
  - vtk-base
  - pytest
  - matplotlib-base
  - mpi4py
  - openmpi
