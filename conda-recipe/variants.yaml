# The compilers, system versions and Pythons of conda-forge's builds of graph-tool 2.98.
cxx_compiler:
  - if: linux
    then: gxx
    else: clangxx
cxx_compiler_version:
  - if: linux
    then: "14"
    else: "19"
c_stdlib:
  - if: linux
    then: sysroot
    else: macosx_deployment_target
c_stdlib_version:
  - if: linux
    then: "2.17"
    else: "11.0"
python:
  - "3.11"
  - "3.12"
  - "3.13"
  - "3.14"
