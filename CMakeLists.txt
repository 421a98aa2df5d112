# For cmake-js. binding.gyp builds the same addon: change both.
cmake_minimum_required(VERSION 3.19)
project(gobject_host LANGUAGES CXX)

if(NOT CMAKE_JS_INC)
  message(FATAL_ERROR "Build with cmake-js, which supplies Node-API's headers: npx cmake-js compile")
endif()

function(read_script variable)
  execute_process(
    COMMAND "${CMAKE_COMMAND}" -E env "CXX=${CMAKE_CXX_COMPILER}" sh ${ARGN}
    WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}"
    OUTPUT_VARIABLE output
    COMMAND_ERROR_IS_FATAL ANY)
  separate_arguments(output UNIX_COMMAND "${output}")
  set(${variable} ${output} PARENT_SCOPE)
endfunction()

read_script(sources scripts/sources.sh)
read_script(system_cflags scripts/system-flags.sh --cflags)
read_script(system_libs scripts/system-flags.sh --libs)

add_library(gobject_host MODULE ${sources})
set_target_properties(gobject_host PROPERTIES
  PREFIX ""
  SUFFIX ".node"
  CXX_STANDARD 17
  CXX_STANDARD_REQUIRED ON
  CXX_EXTENSIONS OFF
  CXX_VISIBILITY_PRESET hidden)
target_include_directories(gobject_host PRIVATE native ${CMAKE_JS_INC})
target_compile_definitions(gobject_host PRIVATE
  NAPI_VERSION=8
  NAPI_CPP_EXCEPTIONS
  NODE_ADDON_API_DISABLE_DEPRECATED
  NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS
  G_DISABLE_CAST_CHECKS
  G_LOG_DOMAIN="gobject-host")
target_compile_options(gobject_host PRIVATE
  $<$<CONFIG:Release>:-O2> -fno-plt -Wall -Wextra ${system_cflags})
target_precompile_headers(gobject_host PRIVATE <glib-object.h> <napi.h> <algorithm> <map> <optional>)
# GLib keeps pointers into the addon, and Node unmaps it when its last worker ends.
target_link_options(gobject_host PRIVATE LINKER:-z,nodelete LINKER:--no-as-needed)
target_link_libraries(gobject_host PRIVATE ${system_libs} ${CMAKE_DL_LIBS})
