#include "base/version.hpp"

namespace asigw::base {

Version version() { return {ASIGW_VERSION, ASIGW_DATE_CODE, ASIGW_MAJOR, ASIGW_MINOR}; }

}  // namespace asigw::base
