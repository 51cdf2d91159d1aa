asigw_module(workshop
  SOURCES control_desk.cpp workshop.cpp workshop_assistant.cpp workshop_changes.cpp
    workshop_output_test.cpp
  USES asigw_gateway)
