# The web page and the API's description are compiled in.
file(GLOB web_files CONFIGURE_DEPENDS web/*)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${web_files})
set(embedded "")
foreach(path ${web_files})
  cmake_path(GET path FILENAME name)
  file(READ ${path} content)
  string(APPEND embedded "{\"${name}\", R\"embedded(${content})embedded\"},\n")
endforeach()
file(WRITE ${CMAKE_CURRENT_BINARY_DIR}/web_files.new "${embedded}")
file(COPY_FILE ${CMAKE_CURRENT_BINARY_DIR}/web_files.new ${CMAKE_CURRENT_BINARY_DIR}/web_files.inc
  ONLY_IF_DIFFERENT)

asigw_module(api
  SOURCES access.cpp advice.cpp change_routes.cpp live.cpp metrics.cpp profile_text.cpp
    control_routes.cpp record_routes.cpp router.cpp status.cpp tags.cpp watchdog_routes.cpp
    web_routes.cpp
  USES asigw_gateway asigw_workshop
  PRIVATE PkgConfig::libcrypt)
target_include_directories(asigw_api PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_compile_options(asigw_api PRIVATE -Wno-overlength-strings)

add_subdirectory(http)
