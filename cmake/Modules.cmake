# Warnings, hardening and the public headers: what every target of the project gets.
add_library(asigw_common INTERFACE)
target_include_directories(asigw_common INTERFACE ${PROJECT_SOURCE_DIR}/include)
target_compile_options(asigw_common INTERFACE
  -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion -Wnon-virtual-dtor
  -Wno-missing-field-initializers $<$<BOOL:${ASIGW_WERROR}>:-Werror> -fstack-protector-strong)
target_compile_definitions(asigw_common INTERFACE _GLIBCXX_ASSERTIONS)
if(CMAKE_SIZEOF_VOID_P EQUAL 4)
  # Without it, stat and readdir fail on a large inode number. The width of time_t stays the
  # distribution's, because it is in the libraries' ABI.
  target_compile_definitions(asigw_common INTERFACE _FILE_OFFSET_BITS=64)
  # GCC remarks on each argument that it passed in another way before version 7.1.
  target_compile_options(asigw_common INTERFACE -Wno-psabi)
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  # GCC 12 reports overlapping copies inside std::string's own concatenation.
  target_compile_options(asigw_common INTERFACE -Wno-restrict)
endif()
if(ASIGW_SANITIZE)
  # A target with the property NO_SANITIZERS is spared: one that is preloaded or confined.
  set(sanitizers "$<$<NOT:$<BOOL:$<TARGET_PROPERTY:NO_SANITIZERS>>>:-fsanitize=address,undefined>")
  target_compile_options(asigw_common INTERFACE ${sanitizers} -fno-sanitize-recover=all)
  target_link_options(asigw_common INTERFACE ${sanitizers})
endif()

# asigw_module(NAME SOURCES file... [USES target...] [PRIVATE target...])
#
# Makes the current folder the library asigw_NAME. Its headers are included as "NAME/header.hpp"
# through a link in a directory of its own, so a target that does not use it cannot find them.
function(asigw_module name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;USES;PRIVATE")
  set(root ${PROJECT_BINARY_DIR}/modules/${name})
  file(MAKE_DIRECTORY ${root})
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${root}/${name} SYMBOLIC)
  add_library(asigw_${name} STATIC ${arg_SOURCES})
  target_include_directories(asigw_${name} PUBLIC ${root})
  target_link_libraries(asigw_${name} PUBLIC asigw_common ${arg_USES} PRIVATE ${arg_PRIVATE})
endfunction()
