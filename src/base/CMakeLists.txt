asigw_module(base
  SOURCES file_system.cpp json_field.cpp json_text.cpp network.cpp version.cpp
  USES nlohmann_json::nlohmann_json)
target_compile_definitions(asigw_base PRIVATE
  ASIGW_VERSION="${PROJECT_VERSION}" ASIGW_DATE_CODE="${ASIGW_DATE_CODE}"
  ASIGW_MAJOR=${PROJECT_VERSION_MAJOR} ASIGW_MINOR=${PROJECT_VERSION_MINOR})
