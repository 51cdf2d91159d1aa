#include "control/retained.hpp"

#include <algorithm>

#include "control/envelope.hpp"

namespace asigw::control {

Retained::Retained(const Disk& disk, store::EventSink& events, asi::Time interval)
    : disk_(disk), events_(events), interval_(interval) {
  try {
    if (const auto file = disk_.files.read(disk_.directory / file_name, Envelope::max_size)) {
      const std::string content = Envelope::open(Envelope::retained_magic, *file).content;
      if (content.size() != bytes_.size()) {
        throw std::runtime_error("the file holds " + std::to_string(content.size()) + " bytes");
      }
      std::ranges::copy(content, bytes_.begin());
      saved_ = bytes_;
    }
  } catch (const std::runtime_error& error) {
    damage_ = error.what();
  }
}

void Retained::poll(asi::Time now) {
  if (now >= next_save_ && writes_ == 0 && saved_ != bytes_) {
    next_save_ = now + interval_;
    save();
  }
}

void Retained::save() {
  if (std::exchange(saved_, bytes_) == bytes_) {
    return;
  }
  ++writes_;
  const Envelope envelope{.content = {bytes_.begin(), bytes_.end()}};
  disk_.replace(file_name, envelope.seal(Envelope::retained_magic),
                [this](const std::string& failure) {
                  --writes_;
                  if (!failure.empty()) {
                    saved_.reset();
                    events_.report({store::Severity::error, "store_failed",
                                    "the retained bytes are not stored yet: " + failure});
                  }
                });
}

void Retained::erase(std::function<void(const std::string&)> done) {
  saved_ = bytes_ = {};
  disk_.replace(file_name, {}, std::move(done));
}

}  // namespace asigw::control
