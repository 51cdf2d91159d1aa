#pragma once

#include "base/json_field.hpp"

namespace asigw::mailbox {

/// Which edges of the toggle run a command. With `rising`, a falling one is only mirrored.
enum class Trigger : bool { change, rising };

/// From a fieldbus's section of the configuration.
inline Trigger read_trigger(const base::JsonField& section) {
  const auto field = section.find("mailbox_trigger");
  return field ? field->choice<Trigger>({{"change", Trigger::change}, {"rising", Trigger::rising}})
               : Trigger::change;
}

}  // namespace asigw::mailbox
