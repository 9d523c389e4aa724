# The workbench, which only the program links.
if(MLQD_WORKBENCH)
  pkg_check_modules(SQLITE QUIET IMPORTED_TARGET sqlite3>=${oldest_sqlite})
  find_library(CIVETWEB_LIBRARY civetweb)
  find_path(CIVETWEB_HEADERS civetweb.h)
endif()
if(NOT (MLQD_WORKBENCH AND SQLITE_FOUND AND CIVETWEB_LIBRARY AND CIVETWEB_HEADERS))
  message(STATUS "mlqd: building without the workbench")
  add_library(mlqd_server STATIC absent.c)
  target_link_libraries(mlqd_server PRIVATE mlqd mlqd_settings)
  return()
endif()

set(has_workbench TRUE PARENT_SCOPE)
file(GLOB_RECURSE web_files CONFIGURE_DEPENDS web/*)
add_custom_command(OUTPUT web_files.c DEPENDS ${web_files} embed.cmake VERBATIM
  COMMAND ${CMAKE_COMMAND} -D FOLDER=${CMAKE_CURRENT_SOURCE_DIR}/web -D OUTPUT=web_files.c
    -P ${CMAKE_CURRENT_SOURCE_DIR}/embed.cmake)

glob_sources(server_sources . routes)
list(FILTER server_sources EXCLUDE REGEX "absent\\.c$")
add_library(mlqd_server STATIC ${server_sources} web_files.c)
target_include_directories(mlqd_server SYSTEM PRIVATE ${CIVETWEB_HEADERS})
target_link_libraries(mlqd_server PRIVATE mlqd_report mlqd_settings PkgConfig::SQLITE ${CIVETWEB_LIBRARY})
