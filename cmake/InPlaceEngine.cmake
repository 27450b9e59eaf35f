# Adds the in-place engine to the build, and sets GRAPH_TOOL_VERSION. If the engine cannot be built,
# it sets IN_PLACE_FAILURE to the reason instead.
# The install succeeds either way, because the packed engine gives the same runs.

# Returns from the function that calls it.
macro(give_up reason)
  set(IN_PLACE_FAILURE "${reason}" PARENT_SCOPE)
  return()
endmacro()

function(add_in_place_engine)
  if(NOT CVMNET_IN_PLACE)
    give_up("it was switched off with CVMNET_IN_PLACE=OFF")
  endif()

  # Builds are isolated from the installed packages, among them graph-tool. Python's flag -I undoes
  # pip's isolation. build and uv use a venv instead, so its base interpreter is tried as well.
  execute_process(COMMAND "${Python_EXECUTABLE}" -c "import sys; print(sys._base_executable, end='')"
    OUTPUT_VARIABLE base_python ERROR_QUIET)
  foreach(python IN ITEMS "${Python_EXECUTABLE}" "${base_python}")
    # Ask the module, because Debian's pkg-config file names the wrong folder.
    execute_process(
      COMMAND "${python}" -I -c
              "import graph_tool as gt; print(gt.__path__[0], gt.__version__, sep=';', end='')"
      OUTPUT_VARIABLE path_and_version RESULT_VARIABLE failed ERROR_QUIET)
    if(NOT failed)
      break()
    endif()
  endforeach()
  if(failed)
    give_up("graph-tool could not be imported when cvmnet was built")
  endif()
  list(GET path_and_version 0 package)
  list(GET path_and_version 1 version)
  set(headers "${package}/include")
  set(includes "${headers}" "${headers}/boost-workaround" "${headers}/pcg-cpp")
  # graph-tool 3 moves graph.hh to a subfolder, and leaves config.h where it was.
  if(EXISTS "${headers}/src/graph/graph.hh")
    list(APPEND includes "${headers}/src/graph")
  elseif(NOT EXISTS "${headers}/graph.hh")
    give_up("this graph-tool has no C++ headers")
  endif()

  set(boost_python python${Python_VERSION_MAJOR}${Python_VERSION_MINOR})
  find_package(Boost CONFIG QUIET COMPONENTS ${boost_python})
  if(NOT TARGET Boost::${boost_python})
    give_up("the development files of Boost.Python were not found")
  endif()

  # graph-tool 3 needs C++23. Its development builds call themselves 2.99.
  set(standard 20)
  if(version VERSION_GREATER_EQUAL 2.99)
    set(standard 23)
  endif()

  # Compile a small file first, so that unusable headers do not fail the whole install.
  set(prelude "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/sparsehash_cxx20.hh")
  file(WRITE "${PROJECT_BINARY_DIR}/probe.cc"
    "#include \"${prelude}\"\n#include \"bindings/graph_tool_store.hh\"\n")
  set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
  try_compile(headers_compile "${PROJECT_BINARY_DIR}/probe" "${PROJECT_BINARY_DIR}/probe.cc"
    CMAKE_FLAGS "-DINCLUDE_DIRECTORIES=${SOURCES};${includes};${Python_INCLUDE_DIRS}"
    LINK_LIBRARIES Boost::${boost_python}
    CXX_STANDARD ${standard}
    OUTPUT_VARIABLE compiler_output)
  if(NOT headers_compile)
    message(STATUS "${compiler_output}")
    give_up("this compiler could not use graph-tool's headers (pip install -v shows why)")
  endif()

  add_engine(_in_place in_place_module.cc -include "${prelude}")
  set_target_properties(_in_place PROPERTIES CXX_STANDARD ${standard})
  target_include_directories(_in_place SYSTEM PRIVATE ${includes})
  target_link_libraries(_in_place PRIVATE Boost::${boost_python})
  set(GRAPH_TOOL_VERSION "${version}" PARENT_SCOPE)
endfunction()
