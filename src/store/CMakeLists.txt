asigw_module(store
  SOURCES asi_json.cpp copies.cpp history.cpp mirror.cpp mirror_files.cpp
    settings_files.cpp settings_format.cpp store.cpp
  USES asigw_asi asigw_base
  PRIVATE Boost::headers)
