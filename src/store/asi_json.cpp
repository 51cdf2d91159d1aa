#include "store/asi_json.hpp"

#include <nlohmann/json.hpp>

namespace asigw::store {

asi::SlaveAddress read_address(const base::JsonField& field) {
  const auto parsed = asi::SlaveAddress::parse(field.spelling());
  if (!parsed) {
    field.expected(R"(a slave address: 0 to 31, "1A" to "31A" or "1B" to "31B")");
  }
  return *parsed;
}

asi::SlaveList read_list(const base::JsonField& field) {
  asi::SlaveList list;
  for (const base::JsonField& item : field.items(0, asi::SlaveAddress::count)) {
    list.set(read_address(item));
  }
  return list;
}

asi::Profile read_profile(const base::JsonField& field) {
  const auto parsed = asi::Profile::parse(field.is_string() ? field.spelling() : "");
  if (!parsed) {
    field.expected(R"(a profile in quotes: IO, ID, ID1 and ID2 as in "73FE", or "S-7.3.E")");
  }
  return *parsed;
}

nlohmann::json encode_list(asi::SlaveList list) {
  nlohmann::json addresses = nlohmann::json::array();
  for (const asi::SlaveAddress address : list) {
    addresses.push_back(address.to_string());
  }
  return addresses;
}

}  // namespace asigw::store
