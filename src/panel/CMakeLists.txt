asigw_module(panel
  SOURCES classic.cpp diagnosis_pages.cpp display.cpp gpio_panel.cpp menu.cpp messages.cpp
    pages.cpp panel.cpp control_pages.cpp setup_pages.cpp test_pages.cpp wiring.cpp
  USES asigw_gateway asigw_mailbox asigw_workshop
  PRIVATE asigw_hal asigw_net)
