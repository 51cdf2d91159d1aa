#pragma once

#include "asi/profile.hpp"
#include "asi/slave_list.hpp"
#include "base/json_field.hpp"

// AS-i's values as JSON has them, in every file and request. The readers throw an InputError.
namespace asigw::store {

asi::SlaveAddress read_address(const base::JsonField& field);
asi::SlaveList read_list(const base::JsonField& field);
asi::Profile read_profile(const base::JsonField& field);

nlohmann::json encode_list(asi::SlaveList list);

}  // namespace asigw::store
