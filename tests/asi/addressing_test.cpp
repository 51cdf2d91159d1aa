#include <gtest/gtest.h>

#include "asi/change_address.hpp"
#include "asi/single_call.hpp"
#include "asi/write_id1.hpp"
#include "support/master_rig.hpp"

namespace asigw::test {
namespace {

using asi::Code;
using sim::Defect;

struct Addressing : testing::Test {
  Addressing() { rig.settle(); }
  Code move(std::string_view from, std::string_view to) {
    return rig.perform<asi::ChangeAddress>(at(from), at(to)).code;
  }
  Code write_id1(std::uint8_t value) { return rig.perform<asi::WriteId1>(value).code; }
  void cycle_power() {
    rig.set_faults({.power_failure = true});
    rig.run(20ms);
    rig.set_faults({});
    rig.scan();
  }
  MasterRig rig{{without_watchdog(slave("1", "70FF")), slave("2", "00FF"), slave("5B", "0A70")}};
};

TEST_F(Addressing, TheListsAreTrueWhenTheChangeCompletesAndItIsPermanent) {
  EXPECT_EQ(move("1", "9"), Code::ok);
  EXPECT_EQ(rig.image().active, list("2 5B 9"));
  EXPECT_EQ(rig.image().detected, list("2 5B 9"));
  cycle_power();
  EXPECT_EQ(rig.image().active, list("2 5B 9"));
}

TEST_F(Addressing, AddressZeroIsPermanentTooAndOutputsGoOffFirst) {
  rig.master.set_output(at("1"), 0xF);
  rig.run(10ms);
  EXPECT_EQ(move("1", "0"), Code::ok);
  EXPECT_EQ(rig.device("0").outputs(), 0);
  cycle_power();
  EXPECT_EQ(rig.image().detected, list("0 2 5B"));
  EXPECT_EQ(move("0", "31"), Code::ok);
  EXPECT_EQ(rig.image().detected, list("2 5B 31"));
}

TEST_F(Addressing, ChangingSidesChangesOnlyTheSelectBit) {
  EXPECT_EQ(move("5B", "5A"), Code::ok);
  EXPECT_EQ(rig.image().profiles[at("5A")], profile("0A70"));
  EXPECT_EQ(move("5A", "7B"), Code::ok);
  EXPECT_EQ(rig.image().profiles[at("7B")], profile("0AF0"));
}

TEST_F(Addressing, RefusalsLeaveEverySlaveWhereItWas) {
  rig.plug(slave("6A", "0A70"));
  rig.scan();
  EXPECT_EQ(move("3", "4"), Code::slave_not_detected);
  EXPECT_EQ(move("1", "2"), Code::target_in_use);
  EXPECT_EQ(move("1", "1"), Code::target_in_use);
  EXPECT_EQ(move("1", "5A"), Code::target_in_use);
  EXPECT_EQ(move("6A", "2B"), Code::target_in_use);
  EXPECT_EQ(move("1", "9B"), Code::set_error);
  rig.plug(slave("0", "70FF"));
  EXPECT_EQ(move("1", "9"), Code::slave_at_zero);
  EXPECT_EQ(rig.image().active, list("1 2 5B 6A"));
}

TEST_F(Addressing, ATargetThatTheScanHasNotFoundYetCounts) {
  rig.plug(slave("20", "70FF"));
  EXPECT_EQ(move("1", "20"), Code::target_in_use);
}

TEST_F(Addressing, TwoSlavesAtTheSourceAreNotMoved) {
  rig.plug(slave("0", "70FF"));
  rig.plug(slave("0", "70FF"));
  EXPECT_EQ(move("0", "9"), Code::failed);
  EXPECT_EQ(write_id1(3), Code::failed);
}

TEST_F(Addressing, EachDefectGivesItsOwnResult) {
  struct Case {
    Defect defect;
    const char* target;
    Code code;
  };
  for (const auto& [defect, target, code] : {Case{Defect::no_delete, "9B", Code::delete_error},
                                             Case{Defect::no_address, "9B", Code::set_error},
                                             Case{Defect::no_memory, "9B", Code::address_temporary},
                                             Case{Defect::no_memory, "9A", Code::id1_temporary},
                                             Case{Defect::no_id1_read, "9B", Code::id1_read_error},
                                             Case{Defect::no_id1_write, "9A", Code::set_error}}) {
    rig.device("5B").set_defect(defect);
    EXPECT_EQ(move("5B", target), code);
    cycle_power();
    ASSERT_EQ(rig.image().active, list("1 2 5B"));
  }
}

TEST_F(Addressing, GoingOfflineFailsTheCommand) {
  std::optional<Code> code;
  rig.master.submit(std::make_unique<asi::ChangeAddress>(at("1"), at("9")),
                    [&](const asi::Outcome& outcome) { code = outcome.code; });
  rig.run(4ms);
  rig.master.hold_offline(asi::OfflineCause::host_request, true);
  EXPECT_EQ(code, Code::failed);
  EXPECT_EQ(move("1", "9"), Code::failed);
}

TEST_F(Addressing, Id1IsWrittenAtAddressZero) {
  EXPECT_EQ(write_id1(3), Code::slave_not_detected);
  sim::Slave& fresh = rig.plug(slave("0", "70FF"));
  EXPECT_EQ(write_id1(3), Code::ok);
  EXPECT_EQ(rig.image().profiles[at("0")], profile("703F"));
  EXPECT_EQ(write_id1(16), Code::out_of_range);
  fresh.set_defect(Defect::no_id1_write);
  EXPECT_EQ(write_id1(4), Code::set_error);
  fresh.set_defect(Defect::no_id1_read);
  EXPECT_EQ(write_id1(4), Code::id1_read_error);
  fresh.set_defect(Defect::no_memory);
  EXPECT_EQ(write_id1(5), Code::id1_temporary);
}

TEST_F(Addressing, AParameterGoesOnlyToAnActiveSlave) {
  rig.plug(slave("0", "70FF"));
  rig.scan();
  EXPECT_EQ(rig.perform<asi::WriteParameter>(at("0"), 5).code, Code::slave_not_detected);
  EXPECT_EQ(rig.perform<asi::WriteParameter>(at("9"), 5).code, Code::slave_not_detected);
  EXPECT_EQ(rig.image().parameters[at("9")], 0xF);
  EXPECT_EQ(rig.image().detected, list("0 1 2 5B"));
}

TEST_F(Addressing, ExecuteCommandReturnsTheReplyAndRefusesTheDangerousCalls) {
  EXPECT_EQ(rig.perform<asi::ExecuteCommand>(at("5B"), 0b10001).reply, 0xA);
  EXPECT_EQ(rig.perform<asi::ExecuteCommand>(at("9"), 0b10001).code, Code::slave_not_detected);
  EXPECT_EQ(rig.perform<asi::ExecuteCommand>(at("0"), 0b11101).code, Code::out_of_range);
  EXPECT_EQ(rig.perform<asi::ExecuteCommand>(at("31"), 0b10101).code, Code::out_of_range);
}

struct AutoAddress : Addressing {
  AutoAddress() {
    rig.commission();
    rig.unplug("5B");
    rig.scan();
  }
  /// The active slaves after a new one has been connected.
  asi::SlaveList offer(std::string_view codes) {
    rig.plug(slave("0", codes));
    rig.scan();
    return rig.image().active;
  }
};

TEST_F(AutoAddress, ReplacesTheOneMissingSlave) {
  EXPECT_EQ(rig.master.execution_flags(), 0x012C);
  EXPECT_EQ(offer("0A70"), list("1 2 5B"));
  EXPECT_EQ(rig.master.execution_flags(), 0x0125);
  EXPECT_EQ(rig.auto_address_results, std::vector{Code::ok});
}

TEST_F(AutoAddress, NeedsEveryCodeToMatch) { EXPECT_EQ(offer("0A60"), list("1 2")); }

TEST_F(AutoAddress, NeedsToBeEnabled) {
  rig.change([](asi::Projection& projection) { projection.auto_address = false; });
  EXPECT_EQ(rig.master.execution_flags(), 0x0120);
  EXPECT_EQ(offer("0A70"), list("1 2"));
}

TEST_F(AutoAddress, NeedsProtectedMode) {
  rig.change([](asi::Projection& projection) { projection.mode = asi::Mode::configuration; });
  EXPECT_EQ(offer("0A70"), list("1 2"));
}

TEST_F(AutoAddress, NeedsExactlyOneMissingSlave) {
  rig.unplug("2");
  rig.scan();
  EXPECT_EQ(rig.master.execution_flags(), 0x0124);
  EXPECT_EQ(offer("0A70"), list("1"));
}

TEST_F(AutoAddress, IsBlockedByAnUnprojectedSlave) {
  rig.plug(slave("9", "70FF"));
  rig.scan();
  EXPECT_EQ(offer("0A70"), list("1 2"));
}

}  // namespace
}  // namespace asigw::test
