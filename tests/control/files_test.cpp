#include <elf.h>
#include <gmock/gmock.h>
#include <link.h>

#include <cstring>

#include "controller.hpp"
#include "workshop/workshop.hpp"

namespace asigw::test {
namespace {

using control::Envelope;
using testing::HasSubstr;

const Plant one_slave = {{slave("1", "70FF")}};

std::string refusal_of(const std::string& file) {
  try {
    control::Program::read(file);
  } catch (const base::InputError& error) {
    return error.what();
  }
  return "";
}

std::string stored_sample(const std::string& name) {
  return read_file(ASIGW_SOURCE_DIR "/tests/control/samples/" + name);
}

TEST(ProgramFile, EveryTruncationIsRefusedAsOne) {
  for (const std::string& file : {program_file(), read_file(ASIGW_EXAMPLE)}) {
    EXPECT_EQ(refusal_of(file), "");
    for (std::size_t size = 4; size < file.size(); size += size < 80 ? 1 : 37) {
      ASSERT_THAT(refusal_of(file.substr(0, size)), HasSubstr("truncated")) << size;
    }
    EXPECT_THAT(refusal_of(file.substr(0, file.size() - 1)), HasSubstr("truncated"));
  }
}

TEST(ProgramFile, EachRefusalNamesItsReason) {
  const auto with = [](std::string file, std::size_t offset, int byte) {
    file.at(offset) = static_cast<char>(byte);
    return file;
  };
  const std::string elf = read_file(ASIGW_EXAMPLE);
  const std::string file = program_file();
  EXPECT_THAT(refusal_of("#include <asigw/control.h>"), HasSubstr("asigwctl control build"));
  EXPECT_THAT(refusal_of(with(file, 11, 2)), HasSubstr("format version 2"));
  EXPECT_THAT(refusal_of(with(file, 12, 1)), HasSubstr("expected 52 to 524288"));
  EXPECT_THAT(refusal_of(with(file, 900, ~file[900])), HasSubstr("checksum"));
  EXPECT_THAT(refusal_of(file + "x"), HasSubstr("goes on after"));
  EXPECT_THAT(refusal_of(with(elf, 18, EM_MIPS)), HasSubstr("built for processor type 8"));
  EXPECT_THAT(refusal_of(with(elf, 16, ET_REL)), HasSubstr("not a shared library"));
  EXPECT_THAT(refusal_of(with(elf, elf.rfind(".asigw_version"), '_')),
              HasSubstr("not compiled with asigw/control.h"));
}

TEST(ProgramFile, ASoftFloatLibraryIsNamedAsOne) {
  Elf32_Ehdr header{.e_ident = {ELFMAG0, ELFMAG1, ELFMAG2, ELFMAG3, ELFCLASS32, ELFDATA2LSB},
                    .e_machine = EM_ARM,
                    .e_flags = EF_ARM_EABI_VER5 | EF_ARM_ABI_FLOAT_SOFT};
  EXPECT_THAT(refusal_of({reinterpret_cast<const char*>(&header), sizeof header}),
              HasSubstr("built for ARM (32-bit, soft-float)"));
}

TEST(ProgramFile, ASectionNumberWhoseOffsetWrapsIn32BitsIsRefused) {
  std::string elf = read_file(ASIGW_EXAMPLE);
  ElfW(Ehdr) header;
  std::memcpy(&header, elf.data(), sizeof header);
  for (std::size_t n = 0; n < header.e_shnum; ++n) {
    ElfW(Shdr) section;
    char* const place = &elf.at(header.e_shoff + n * sizeof section);
    std::memcpy(&section, place, sizeof section);
    section.sh_link += 1U << 29;
    std::memcpy(place, &section, sizeof section);
  }
  EXPECT_THAT(refusal_of(elf), HasSubstr("truncated"));
}

TEST(ProgramFile, DamageToAnyByteOfALibraryIsRefusedOrHarmless) {
  std::string elf = read_file(ASIGW_EXAMPLE);
  int refused = 0;
  for (char& byte : elf) {
    byte = static_cast<char>(~byte);
    try {
      ASSERT_EQ(control::Library::inspect(elf).bytes.size(), elf.size());
    } catch (const base::InputError&) {
      ++refused;
    }
    byte = static_cast<char>(~byte);
  }
  EXPECT_GT(refused, 100);
}

TEST(StoredFormats, Version1IsRead) {
  const std::string program = stored_sample("conveyor-v1-x86-64.asigw");
  EXPECT_EQ(Envelope::open(Envelope::program_magic, program).name, "conveyor");
#ifdef __x86_64__
  EXPECT_EQ(refusal_of(program), "");
#else
  EXPECT_THAT(refusal_of(program), HasSubstr("built for x86-64"));
#endif

  MemoryFiles disk;
  disk.files = {{"state/control.program", program_file()},
                {"state/control.retained", stored_sample("retained-v1.bin")}};
  GatewayRig rig(one_slave, simulated_line, disk);
  rig.commission();
  rig.await([&](auto done) { rig.store.set_value("control.flags", 0x1C, 0, done); });
  Controller controller(rig);
  EXPECT_EQ(controller.model().flags(),
            flag::ignore_errors | flag::auto_start | flag::map_counters);
  Bytes retained;
  controller.init = [&](auto& a) { retained.assign(a.image.retained, a.image.retained + 256); };
  controller.set(flag::run);
  ASSERT_EQ(retained.size(), 256U);
  EXPECT_EQ(hex(std::span(retained).first(2)) + " " + hex(std::span(retained).last(1)), "00 01 FF");
}

struct Stored : testing::Test {
  Stored() {
    rig.commission();
    program.cycle = [](auto& a) {
      a.image.circuits[0].outputs[1] = 1;
      a.image.retained[255] = a.image.flags[0];
    };
  }
  int retained_on_disk() { return rig.disk.files.at("state/control.retained").back(); }
  void retain(std::uint8_t value, asi::Time wait) {
    rig.gateway.shared().flag_memory[0] = value;
    rig.run(wait);
  }

  GatewayRig rig{one_slave};
  Controller program{rig};
};

TEST_F(Stored, ThePreviousProgramRunsOnAfterEveryKindOfRefusal) {
  program.start();
  EXPECT_THAT(program.load(program_file("cut").substr(0, 999)), HasSubstr("truncated"));
  end_with(program.first_answer, "undefined symbol: foo");
  EXPECT_EQ(program.load(program_file("odd")),
            "the program cannot run here: undefined symbol: foo");
  program.first_answer.kind = control::wire::Kind::linked;
  rig.disk.fill_disk();
  EXPECT_THAT(program.load(program_file("big")), HasSubstr("No space left"));
  EXPECT_EQ(rig.disk.files.at("state/control.program"), program_file());
  EXPECT_EQ(program.status().name, "belt");
  EXPECT_EQ(program.status().state, State::running);
  EXPECT_EQ(program.inits, 1);

  rig.disk.before = nullptr;
  EXPECT_EQ(program.load(program_file("new")), "");
  rig.scan();
  EXPECT_EQ(program.status().name, "new");
  EXPECT_EQ(program.inits, 2);
  EXPECT_EQ(program.processes(), 1U);
}

TEST_F(Stored, AFailureAtAnyFileOperationLeavesThePreviousProgramOnDisk) {
  ASSERT_EQ(program.load(program_file()), "");
  for (int step = 1; step <= 3; ++step) {
    rig.disk.operations = 0;
    rig.disk.before = [&] {
      if (rig.disk.operations == step) {
        throw std::runtime_error("Input/output error");
      }
    };
    EXPECT_THAT(program.load(program_file("new")), HasSubstr("Input/output error")) << step;
    rig.scan();
    EXPECT_EQ(rig.disk.files.at("state/control.program"), program_file()) << step;
  }
}

TEST_F(Stored, ItStartsWithTheGatewayOnlyByAutoStart) {
  program.start();
  for (const unsigned auto_start : {0x00, 0x08}) {
    program.set(flag::run | auto_start);
    GatewayRig next(one_slave, simulated_line, rig.disk);
    Controller again(next);
    next.scan();
    EXPECT_EQ(again.model().flags(), auto_start != 0 ? 0x89 : 0x00);
    EXPECT_EQ(next.device("1").outputs(), auto_start != 0 ? 1 : 0);
  }
}

TEST_F(Stored, RetainedBytesAreWrittenOnceInTenSecondsAndAtShutdown) {
  program.start();
  retain(1, 50ms);
  EXPECT_EQ(retained_on_disk(), 1);
  retain(2, 9s);
  EXPECT_EQ(retained_on_disk(), 1);
  rig.disk.fill_disk();
  rig.run(2s);
  EXPECT_TRUE(rig.log.has("the retained bytes are not stored yet"));
  rig.disk.before = nullptr;
  rig.run(10s);
  EXPECT_EQ(retained_on_disk(), 2);
  retain(3, 50ms);
  program.shut_down();
  EXPECT_EQ(retained_on_disk(), 3);
}

TEST_F(Stored, DamagedFilesKeepItFromStarting) {
  program.start(flag::auto_start);
  retain(1, 50ms);
  for (const std::string name : {"program", "retained"}) {
    MemoryFiles disk = rig.disk;
    disk.files.at("state/control." + name).back() ^= 1;
    GatewayRig next(one_slave, simulated_line, disk);
    Controller again(next);
    next.scan();
    EXPECT_EQ(again.status().state, State::failed);
    EXPECT_THAT(again.status().reason, testing::AllOf(HasSubstr(name), HasSubstr("checksum")));
    EXPECT_EQ(again.inits, 0);
    again.set(flag::run | flag::reset);
    EXPECT_EQ(again.inits, name == "retained" ? 1 : 0);
    next.scan();
    EXPECT_EQ(next.disk.files.at("state/control." + name) != disk.files.at("state/control." + name),
              name == "retained");
  }
}

TEST_F(Stored, TheFactoryResetErasesAllOfIt) {
  program.start(flag::auto_start);
  retain(1, 50ms);
  workshop::Workshop workshop(rig.gateway);
  EXPECT_TRUE(rig.await([&](auto done) { workshop.factory_reset({"root", true}, done); }).ok());
  rig.run(11s);
  EXPECT_EQ(program.model().flags(), 0);
  EXPECT_EQ(program.status().state, State::empty);
  EXPECT_EQ(rig.circuit().ownership().reserved(), asi::OutputMask{});
  EXPECT_EQ(rig.disk.files.count("state/control.program"), 0U);
  EXPECT_EQ(rig.disk.files.count("state/control.retained"), 0U);
}

}  // namespace
}  // namespace asigw::test
