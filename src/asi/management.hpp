#pragma once

#include <deque>
#include <memory>
#include <optional>

#include "asi/inclusion.hpp"
#include "asi/operation.hpp"

namespace asigw::asi {

/// The management phase: runs operations in the order given, with one call on the line at a time.
class Management {
 public:
  /// An operation beyond this many waiting ones fails at once.
  static constexpr std::size_t capacity = 256;

  Management(Line& line, OperationHost& host, Inclusion& inclusion)
      : line_(line), host_(host), inclusion_(inclusion) {}

  void submit(std::unique_ptr<Operation> operation, Completion done);
  void on_result(const Result& result);
  /// Completes what has finished and starts what is next.
  void advance();
  /// Fails every operation. Gives the sequel of the one that was running, if it has one.
  std::unique_ptr<Operation> abort();

  bool idle() const { return jobs_.empty(); }

 private:
  struct Job {
    std::unique_ptr<Operation> operation;
    Completion done;
  };

  void take(const Operation::Step& step);

  Line& line_;
  OperationHost& host_;
  Inclusion& inclusion_;
  std::deque<Job> jobs_;
  // Of the first job, at most one of these is set.
  std::optional<Operation::Call> call_;
  std::optional<Outcome> outcome_;
};

}  // namespace asigw::asi
