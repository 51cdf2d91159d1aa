#include "asi/management.hpp"

#include <utility>

namespace asigw::asi {

void Management::submit(std::unique_ptr<Operation> operation, Completion done) {
  if (jobs_.size() >= capacity) {
    done({Code::failed});
    return;
  }
  jobs_.push_back({std::move(operation), std::move(done)});
}

void Management::advance() {
  while (!jobs_.empty() && !call_) {
    Operation& operation = *jobs_.front().operation;
    if (!outcome_) {
      inclusion_.hold(operation.disturbs());
      take(operation.start(host_));
    } else if (((inclusion_.under_way() | host_.image().joining) & operation.disturbs()).empty()) {
      const Completion done = std::move(jobs_.front().done);
      jobs_.pop_front();
      done(*std::exchange(outcome_, std::nullopt));
    } else {
      return;
    }
  }
}

void Management::take(const Operation::Step& step) {
  if (const auto* const call = std::get_if<Operation::Call>(&step)) {
    call_ = *call;
    line_.enqueue({Slot::management, call->address, call->request});
    return;
  }
  call_.reset();
  outcome_ = std::get<Outcome>(step);
  inclusion_.hold({});
  inclusion_.examine(jobs_.front().operation->disturbs());
}

void Management::on_result(const Result& result) {
  if (!call_) {
    return;
  }
  if (!result.ok() && --call_->tries > 0) {
    take(*call_);
  } else {
    take(jobs_.front().operation->resume(host_, result));
  }
}

std::unique_ptr<Operation> Management::abort() {
  Operation::Remains remains;
  if (std::exchange(call_, std::nullopt)) {
    remains = jobs_.front().operation->interrupt();
  }
  // An operation that has done its work keeps its outcome, though the lists were not yet true.
  Outcome outcome = std::exchange(outcome_, std::nullopt).value_or(remains.outcome);
  for (const Job& job : std::exchange(jobs_, {})) {
    job.done(std::exchange(outcome, {Code::failed}));
  }
  return std::move(remains.sequel);
}

}  // namespace asigw::asi
