#include "control/loader.hpp"

#include "control/envelope.hpp"

namespace asigw::control {
namespace {

constexpr const char* loader_busy = "another program is being loaded";

}  // namespace

Loader::Loader(gateway::Gateway& gateway, const Disk& disk, Launch launch, asi::Time trial_limit,
               std::function<void()> on_change)
    : gateway_(gateway),
      disk_(disk),
      launch_(std::move(launch)),
      trial_limit_(trial_limit),
      on_change_(std::move(on_change)) {
  try {
    if (const auto file = disk_.files.read(disk_.directory / file_name, Envelope::max_size)) {
      program_ = Program::read(*file);
    }
  } catch (const std::runtime_error& error) {
    damage_ = error.what();
  }
}

void Loader::load(std::string_view file, Done done) {
  if (change_) {
    done(loader_busy);
    return;
  }
  change_ = Change{.done = std::move(done), .deadline = gateway_.now() + trial_limit_};
  try {
    change_->program = Program::read(file);
    change_->trial = launch_(change_->program->library, [this] { take_trial_answer(); });
  } catch (const std::runtime_error& error) {
    finish(error.what());
  }
}

void Loader::load_piece(const gateway::HostId& host, std::size_t offset, std::string_view piece,
                        Done done) {
  if (offset == 0) {
    sender_ = host;
    pieces_.clear();
  }
  if (host != sender_ || offset > pieces_.size()) {
    done("expected the piece at address " + std::to_string(host == sender_ ? pieces_.size() : 0) +
         ", found " + std::to_string(offset));
    return;
  }
  pieces_.replace(offset, piece.size(), piece);
  std::optional<std::size_t> size;
  try {
    size = Envelope::announced_size(Envelope::program_magic, pieces_);
  } catch (const base::InputError& error) {
    pieces_.clear();
    done(error.what());
    return;
  }
  if (!size || pieces_.size() < *size) {
    done({});
    return;
  }
  load(std::exchange(pieces_, {}).substr(0, *size),
       [this, host, done = std::move(done)](const std::string& failure) {
         if (failure.empty()) {
           gateway_.report(store::Severity::info, store::change_event,
                           host.to_string() + ": load a control program");
         }
         done(failure);
       });
}

void Loader::erase(Done done) {
  if (change_) {
    done(loader_busy);
    return;
  }
  change_ = Change{.done = std::move(done)};
  store();
}

void Loader::poll(asi::Time now) {
  if (change_ && change_->trial && now >= change_->deadline) {
    take_trial_answer();
    if (change_ && change_->trial) {
      finish("the program could not be linked in time");
    }
  }
}

void Loader::take_trial_answer() {
  wire::Answer answer;
  if (!change_->trial->receive(answer)) {
    return;
  }
  change_->trial.reset();
  if (answer.kind == wire::Kind::linked) {
    store();
  } else {
    finish("the program cannot run here: " + line_of(answer.cause));
  }
}

void Loader::store() {
  disk_.replace(file_name, change_->program ? change_->program->file : "",
                [this](const std::string& failure) {
                  if (failure.empty()) {
                    program_ = std::move(change_->program);
                    damage_.clear();
                    on_change_();
                  } else if (damage_.empty()) {
                    // The failure may have come when the new file was in place already.
                    disk_.replace(file_name, program_ ? program_->file : "",
                                  [](const std::string& /*the same failure*/) {});
                  }
                  finish(failure);
                });
}

void Loader::finish(const std::string& failure) {
  const Done done = std::move(change_->done);
  change_.reset();
  done(failure);
}

}  // namespace asigw::control
