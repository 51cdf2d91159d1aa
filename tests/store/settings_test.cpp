#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "samples.hpp"
#include "store/settings_files.hpp"
#include "support/literals.hpp"
#include "support/memory_files.hpp"

namespace asigw::test {
namespace {

using store::Settings;
using store::SettingsFiles;
using testing::HasSubstr;

Settings numbered(std::uint32_t number) {
  Settings settings;
  settings.values["number"] = number;
  return settings;
}

TEST(SettingsFormat, Version1OpensWhole) {
  const auto record = store::decode_settings(sample("settings-v1.json"));
  Settings expected;
  expected.values["modbus.watchdog_10ms"] = 25;
  asi::Projection& circuit = expected.circuits[0];
  circuit.mode = asi::Mode::protected_operation;
  circuit.auto_address = false;
  circuit.safety_substitutes = false;
  circuit.projected = list("1 5B");
  circuit.offline_on_error = list("5B");
  circuit.profiles[at("1")] = profile("70FF");
  circuit.profiles[at("5B")] = profile("0AF0");
  circuit.parameters[at("1")] = 3;
  EXPECT_EQ(record, (store::SettingsRecord{"4711", 7, expected}));
  EXPECT_EQ(store::decode_settings(store::encode_settings(record)), record);
}

TEST(SettingsFormat, NoChangedBitAndNoTruncationGoesUnnoticed) {
  const std::string text = sample("settings-v1.json");
  for (std::size_t n = 0; n < text.size() - 1; ++n) {
    std::string damaged = text;
    damaged[n] ^= 1;
    EXPECT_THROW(store::decode_settings(damaged), base::InputError) << n;
    EXPECT_THROW(store::decode_settings(text.substr(0, n)), base::InputError) << n;
  }
}

struct Files : testing::Test {
  /// What a daemon that starts now would find: its number, 0 in the factory state, -1 on failure.
  static int number_on(MemoryFiles copy, const std::optional<std::string>& mirror = {}) {
    copy.before = nullptr;
    SettingsFiles fresh(copy, "state", mirror);
    return fresh.load().failure.empty() ? static_cast<int>(fresh.settings().value("number", 0))
                                        : -1;
  }
  store::MirrorState save_with_mirror(const store::Settings& settings) {
    EXPECT_EQ(mirrored.save(settings).failure, "");
    return tend();
  }
  store::MirrorState tend() { return mirrored.mirror()->tend(mirrored.record()); }
  MemoryFiles disk;
  SettingsFiles files{disk, "state", std::nullopt};
  SettingsFiles mirrored{disk, "state", "card"};
};

TEST_F(Files, NoFileMeansTheFactoryStateAndWritesNothing) {
  EXPECT_EQ(files.load().failure, "");
  EXPECT_EQ(files.settings(), Settings{});
  EXPECT_TRUE(disk.files.empty());
}

TEST_F(Files, EitherCopyIsEnoughAndRepairsTheOther) {
  for (const char* name : {"state/settings.json", "state/settings.copy.json"}) {
    files.save(numbered(1));
    const auto intact = disk.files;
    disk.files[name] = "{}";
    const auto report = files.load();
    EXPECT_EQ(files.settings(), numbered(1));
    EXPECT_THAT(report.events.at(0).text, HasSubstr(std::string(name) + " is damaged"));
    EXPECT_EQ(disk.files, intact);
  }
}

TEST_F(Files, IntactCopiesAreNotRewrittenAtStart) {
  save_with_mirror(numbered(1));
  disk.operations = 0;
  mirrored.load();
  tend();
  EXPECT_EQ(disk.operations, 0);
}

TEST_F(Files, NoReadableCopyIsAFailureAndKeepsTheEvidence) {
  disk.files = {{"state/settings.json", ""}};
  EXPECT_THAT(files.load().failure, HasSubstr("no copy of the stored settings is readable"));
  EXPECT_EQ(disk.operations, 0);
}

TEST_F(Files, ANewerReleasesFileIsNeverOverwritten) {
  files.save(numbered(1));
  disk.files["state/settings.json"] = sample("settings-future.json");
  disk.operations = 0;
  EXPECT_THAT(files.load().failure, HasSubstr("newer release"));
  EXPECT_EQ(disk.operations, 0);
}

TEST_F(Files, AKillAtAnyStepLeavesTheOldSettingsOrTheNew) {
  files.save(numbered(1));
  std::vector<int> seen;
  disk.before = [&] { seen.push_back(number_on(disk)); };
  files.save(numbered(2));
  EXPECT_EQ(seen, (std::vector{1, 1, 1, 2, 2}));
}

TEST_F(Files, AFailureAtAnyStepKeepsTheOldSettings) {
  files.save(numbered(1));
  for (int step = 1; step <= 5; ++step) {
    disk.operations = 0;
    disk.before = [&] {
      if (disk.operations == step) {
        throw std::runtime_error("Input/output error");
      }
    };
    EXPECT_EQ(files.save(numbered(2)).failure, "Input/output error");
    EXPECT_EQ(number_on(disk), 1) << step;
    EXPECT_EQ(disk.files.size(), 2);
  }
}

TEST_F(Files, TheMirrorRestoresAReplacementUnit) {
  save_with_mirror(numbered(1));
  std::erase_if(disk.files, [](const auto& file) { return file.first.starts_with("state/"); });
  SettingsFiles replacement(disk, "state", "card");
  EXPECT_EQ(replacement.load().events.at(0).text, "settings restored from the mirror card");
  EXPECT_EQ(number_on(disk), 1);
}

TEST_F(Files, AMirrorThatCannotBeWrittenIsAWarningAndCatchesUpLater) {
  save_with_mirror(numbered(1));
  disk.operations = 0;
  disk.before = [&] {
    if (disk.operations > 5) {
      throw std::runtime_error("Read-only file system");
    }
  };
  EXPECT_THAT(save_with_mirror(numbered(2)).trouble, HasSubstr("Read-only file system"));
  disk.before = nullptr;
  mirrored.load();
  EXPECT_EQ(tend().trouble, "");
  EXPECT_EQ(disk.files["card/settings.json"], disk.files["state/settings.json"]);
  EXPECT_EQ(mirrored.settings(), numbered(2));
}

TEST_F(Files, AnotherGatewaysMirrorIsNeitherUsedNorOverwritten) {
  files.save(numbered(1));
  SettingsFiles(disk, "card", std::nullopt).save(numbered(2));
  const auto before = disk.files;
  EXPECT_THAT(mirrored.load().failure, HasSubstr("two different gateways"));
  EXPECT_EQ(disk.files, before);
}

TEST_F(Files, AMirrorThatIsDamagedAtTheStartIsMended) {
  save_with_mirror(numbered(1));
  disk.files["card/settings.json"] = disk.files["card/settings.copy.json"] = "{}";
  mirrored.load();
  EXPECT_EQ(tend().trouble, "");
  EXPECT_EQ(disk.files["card/settings.json"], disk.files["state/settings.json"]);
}

TEST_F(Files, ACardThatIsMountedAtAnyStepOfAWriteIsNotOverwritten) {
  const std::string theirs = sample("settings-v1.json");
  const std::map<std::string, std::string> card = {{"card/settings.json", theirs},
                                                   {"card/settings.copy.json", theirs}};
  for (int step = 1; step <= 5; ++step) {
    disk = {};
    SettingsFiles unit(disk, "state", "card");
    unit.save(numbered(1));
    disk.operations = 0;
    disk.before = [&] {
      if (disk.operations == step) {
        disk.files = card;
      }
    };
    unit.mirror()->tend(unit.record());
    EXPECT_EQ(disk.files, card) << step;
  }
}

TEST_F(Files, ADamagedMirrorAloneIsNoFactoryState) {
  disk.files["card/settings.json"] = "x";
  EXPECT_EQ(number_on(disk, "card"), -1);
}

}  // namespace
}  // namespace asigw::test
