#include "ctl/compile.hpp"

#include <spawn.h>
#include <sys/wait.h>
#include <sysexits.h>

#include <algorithm>
#include <cstring>
#include <iterator>
#include <sstream>

#include "base/descriptor.hpp"
#include "base/file_system.hpp"
#include "control/envelope.hpp"
#include "ctl/client.hpp"

namespace asigw::ctl {
namespace {

constexpr std::string_view control_header =
#include "control_header.inc"
    ;

class ScratchDirectory {
 public:
  ScratchDirectory() {
    std::string name = std::filesystem::temp_directory_path() / "asigwctl-XXXXXX";
    if (::mkdtemp(name.data()) == nullptr) {
      base::throw_errno("cannot make " + name);
    }
    path = name;
  }
  ScratchDirectory(const ScratchDirectory&) = delete;
  ScratchDirectory& operator=(const ScratchDirectory&) = delete;
  ~ScratchDirectory() {
    std::error_code ignored;
    std::filesystem::remove_all(path, ignored);
  }

  std::filesystem::path path;
};

void run_compiler(std::vector<std::string> words) {
  std::vector<char*> arguments(words.size() + 1);
  std::ranges::transform(words, arguments.begin(), [](std::string& word) { return word.data(); });
  pid_t pid = 0;
  if (const int error =
          ::posix_spawnp(&pid, arguments[0], nullptr, nullptr, arguments.data(), environ)) {
    throw Failure(EX_UNAVAILABLE, "cannot run " + words[0] + ": " + std::strerror(error) +
                                      ". Install gcc and libc6-dev, or name a compiler with --cc");
  }
  int status = 0;
  if (::waitpid(pid, &status, 0) != pid || status != 0) {
    throw Failure(EX_DATAERR, "the program does not compile");
  }
}

}  // namespace

std::string compile_program(const std::string& compiler, const std::vector<std::string>& sources) {
  std::istringstream text(compiler);
  std::vector<std::string> words(std::istream_iterator<std::string>(text), {});
  if (words.empty()) {
    words.emplace_back("cc");
  }
  const ScratchDirectory scratch;
  const std::string library = scratch.path / "program.so";
  base::FileSystem files;
  std::filesystem::create_directory(scratch.path / "asigw");
  files.write(scratch.path / "asigw/control.h", control_header);

  // Before the user's options, which thus win. Small files matter: PROFIBUS carries 64 KiB.
  words.insert(words.begin() + 1,
               {"-O2", "-Wall", "-Werror=implicit-function-declaration", "-shared", "-fPIC", "-s",
                "-Wl,-z,noseparate-code,-z,norelro", "-I" + scratch.path.string(), "-o", library});
  words.insert(words.end(), sources.begin(), sources.end());
  words.emplace_back("-lm");
  run_compiler(words);

  constexpr std::size_t limit = control::Envelope::max_size - control::Envelope::header_size;
  const auto bytes = files.read(library, limit);
  if (!bytes || bytes->size() > limit) {
    throw Failure(EX_DATAERR, bytes
                                  ? "the program has more than " + std::to_string(limit) + " bytes"
                                  : "the compiler has made no library");
  }
  return *bytes;
}

}  // namespace asigw::ctl
