#include "control/library.hpp"

#include <link.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <utility>

#include "asigw/control.h"
#include "base/json_text.hpp"
#include "control/envelope.hpp"

/// The linker's name for the ELF header of the running executable.
extern "C" const ElfW(Ehdr) __ehdr_start;

namespace asigw::control {
namespace {

using base::InputError;
using ElfHeader = ElfW(Ehdr);
using Segment = ElfW(Phdr);
using Section = ElfW(Shdr);
using DynamicEntry = ElfW(Dyn);

std::string_view part_of(std::string_view elf, std::uint64_t offset, std::uint64_t size) {
  if (offset > elf.size() || size > elf.size() - offset) {
    throw InputError("the file is truncated: its library ends after " + std::to_string(elf.size()) +
                     " bytes");
  }
  return elf.substr(static_cast<std::size_t>(offset), static_cast<std::size_t>(size));
}

/// The index may be any 32-bit number from the file, so its offset may not fit into a size_t.
template <typename T>
T record(std::string_view elf, std::uint64_t table, std::uint64_t index = 0) {
  const std::string_view records = part_of(elf, table, (index + 1) * sizeof(T));
  T value;
  std::memcpy(&value, records.data() + records.size() - sizeof(T), sizeof(T));
  return value;
}

std::string_view string_in(std::string_view elf, const Section& table, std::size_t offset) {
  const std::string_view strings = part_of(elf, table.sh_offset, table.sh_size);
  constexpr std::size_t longest = 256;
  const std::string_view rest = strings.substr(std::min(offset, strings.size()), longest);
  return rest.substr(0, rest.find('\0'));
}

/// The first 20 bytes of the header have the same layout for every processor.
std::string processor_of(std::string_view elf) {
  const auto start = record<std::array<std::uint8_t, 20>>(elf, 0);
  const bool big = start[EI_DATA] == ELFDATA2MSB;
  const int machine = big ? start[18] << 8 | start[19] : start[19] << 8 | start[18];
  std::string name = "processor type " + std::to_string(machine);
  for (const auto& [code, known] : {std::pair{EM_386, "x86"},
                                    {EM_X86_64, "x86-64"},
                                    {EM_ARM, "ARM"},
                                    {EM_AARCH64, "AArch64"},
                                    {EM_RISCV, "RISC-V"}}) {
    name = code == machine ? known : name;
  }
  // Such code passes numbers in other registers, and the dynamic linker would not say so.
  const bool soft_float = machine == EM_ARM && !big &&
                          (record<Elf32_Ehdr>(elf, 0).e_flags & EF_ARM_ABI_FLOAT_SOFT) != 0;
  return name + (start[EI_CLASS] == ELFCLASS64 ? " (64-bit" : " (32-bit") +
         (soft_float ? ", soft-float" : "") + (big ? ", big-endian)" : ")");
}

void check_processor(std::string_view elf) {
  const std::string wanted =
      processor_of({reinterpret_cast<const char*>(&__ehdr_start), sizeof(ElfHeader)});
  if (const std::string found = processor_of(elf); found != wanted) {
    throw InputError("the program is for another processor: it was built for " + found +
                     ", and this gateway has " + wanted);
  }
}

/// Each source file that includes the header leaves a mark.
void check_version_marks(std::string_view marks) {
  if (marks.size() < sizeof(std::uint32_t)) {
    throw InputError("the program was not compiled with asigw/control.h");
  }
  for (std::size_t n = 0; n < marks.size() / sizeof(std::uint32_t); ++n) {
    if (const auto version = record<std::uint32_t>(marks, 0, n); version != ASIGW_CONTROL_VERSION) {
      throw InputError("the program was compiled with version " + std::to_string(version) +
                       " of asigw/control.h, and this gateway has version " +
                       std::to_string(ASIGW_CONTROL_VERSION) + "; build it again");
    }
  }
}

void check_needed(std::string_view name) {
  constexpr std::array present = {"libc.so.", "libm.so.", "libgcc_s.so.", "ld-linux"};
  if (std::ranges::none_of(present, [&](const char* start) { return name.starts_with(start); })) {
    throw InputError("the program needs the library " + base::quote(name) +
                     "; link all but libc and libm statically");
  }
}

void take_dynamic_entries(std::string_view elf, const Section& table, const Section& strings,
                          Library& library) {
  for (std::size_t n = 0; n < table.sh_size / sizeof(DynamicEntry); ++n) {
    auto entry = record<DynamicEntry>(elf, table.sh_offset, n);
    switch (entry.d_tag) {
      case DT_NEEDED: check_needed(string_in(elf, strings, entry.d_un.d_val)); continue;
      case DT_INIT: library.init_function = entry.d_un.d_ptr; break;
      case DT_INIT_ARRAY: library.init_array = entry.d_un.d_ptr; break;
      case DT_INIT_ARRAYSZ: library.init_array_size = entry.d_un.d_val; break;
      case DT_PREINIT_ARRAY: break;
      default: continue;
    }
    entry.d_tag = DT_DEBUG;  // which means nothing in a library
    std::memcpy(&library.bytes[table.sh_offset + n * sizeof entry], &entry, sizeof entry);
  }
}

}  // namespace

Library Library::inspect(std::string_view elf) {
  if (!elf.starts_with(ELFMAG)) {
    throw InputError("the file holds no ELF library");
  }
  check_processor(elf);
  const auto header = record<ElfHeader>(elf, 0);
  if (header.e_type != ET_DYN) {
    throw InputError("the program is not a shared library; link it with -shared -fPIC");
  }
  for (std::size_t n = 0; n < header.e_phnum; ++n) {
    const auto segment = record<Segment>(elf, header.e_phoff, n);
    part_of(elf, segment.p_offset, segment.p_filesz);
  }
  Library library{std::string(elf)};
  std::string_view marks;
  bool has_dynamic = false;
  const auto section_at = [&](std::size_t n) { return record<Section>(elf, header.e_shoff, n); };
  for (std::size_t n = 0; n < header.e_shnum; ++n) {
    const Section section = section_at(n);
    if (section.sh_type == SHT_DYNAMIC) {
      if (std::exchange(has_dynamic, true)) {
        throw InputError("the library has two dynamic sections");
      }
      take_dynamic_entries(elf, section, section_at(section.sh_link), library);
    } else if (string_in(elf, section_at(header.e_shstrndx), section.sh_name) == ".asigw_version") {
      marks = part_of(elf, section.sh_offset, section.sh_size);
    }
  }
  check_version_marks(marks);
  return library;
}

Program Program::read(std::string_view bytes) {
  std::string file = bytes.starts_with(ELFMAG)
                         ? Envelope{"program", std::string(bytes)}.seal(Envelope::program_magic)
                         : std::string(bytes);
  const Envelope envelope = Envelope::open(Envelope::program_magic, file);
  return {envelope.name.empty() ? "program" : envelope.name, std::move(file),
          Library::inspect(envelope.content)};
}

}  // namespace asigw::control
