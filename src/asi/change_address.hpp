#pragma once

#include <optional>

#include "asi/find_slave.hpp"
#include "asi/memory_write.hpp"
#include "asi/switch_off.hpp"
#include "asi/write_id1.hpp"

namespace asigw::asi {

/// Change_Slave_Address. Every condition is checked on the cable, because the lists can be a
/// whole scan out of date. Once the slave may have left its address, a failure says where it is.
class ChangeAddress final : public Operation {
 public:
  ChangeAddress(SlaveAddress source, SlaveAddress target) : source_(source), target_(target) {}

  Step start(OperationHost& host) override;
  Step resume(OperationHost& host, const Result& result) override;
  SlaveList disturbs() const override { return {address_zero, source_, target_}; }
  Remains interrupt() override;

 private:
  /// Each state is the function that takes the result of the call just made.
  using State = Step (ChangeAddress::*)(OperationHost&, const Result&);

  Step then(State state, Call call);

  Step mending(OperationHost& host, const Result& result);
  Step read_source();
  Step source_found(OperationHost& host, const Result& result);
  Step source_read(OperationHost& host, const Result& result);
  Step zero_probed(OperationHost& host, const Result& result);
  Step probe_target(OperationHost& host);
  Step target_probed(OperationHost& host, const Result& result);
  Step sibling_probed(OperationHost& host, const Result& result);
  Step leave_source(OperationHost& host);
  Step switching_off(OperationHost& host, const Result& result);
  Step delete_once_off(const Step& step);
  Step deleted(OperationHost& host, const Result& result);
  Step arrival_probed(OperationHost& host, const Result& result);
  Step select_side(OperationHost& host);
  Step id1_read(OperationHost& host, const Result& result);
  Step parking(OperationHost& host, const Result& result);
  Step write_id1();
  Step writing_id1(OperationHost& host, const Result& result);
  Step zero_probed_again(OperationHost& host, const Result& result);
  Step assign(OperationHost& host);
  Step assigning(OperationHost& host, const Result& result);
  Step finding(OperationHost& host, const Result& result);

  SlaveAddress source_;
  SlaveAddress target_;
  State state_ = nullptr;
  std::uint8_t io_ = 0xF;
  bool extended_ = false;
  SwitchOff off_;
  std::optional<WriteId1> id1_;
  MendMemory mend_;
  MemoryWrite write_;
  /// Where the slave may be. Empty for as long as it has not been touched.
  std::vector<SlaveAddress> places_;
  std::optional<FindSlave> find_;
};

}  // namespace asigw::asi
