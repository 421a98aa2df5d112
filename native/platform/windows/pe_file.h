// Reads a DLL as bytes. Nothing here touches a file or the process, or needs Windows' headers.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace platform {

// Every address here is relative to the start of the mapped DLL: an RVA, in Microsoft's words.
struct PeSection {
  uint32_t address = 0;
  uint32_t size = 0;
  bool isCode = false;
  bool isWritable = false;
  std::string_view bytes;  // in a file there may be fewer than `size`, and the rest are zeros
};

struct PeImport {
  std::string_view name;  // empty if it is imported by its ordinal
  uint32_t ordinal = 0;
  uint32_t slot = 0;  // where Windows writes the function's address
};

struct PeDependency {
  std::string_view name;
  bool isDelayed = false;  // loaded by the first call of one of its functions
  std::vector<PeImport> imports;
};

struct PeExport {
  std::string_view name;  // empty if it has only an ordinal
  uint32_t ordinal = 0;
  uint32_t slot = 0;  // its entry in the export address table
  uint32_t address = 0;
  bool isForwarded = false;  // to another DLL, so `address` is that of a name
};

// All views point into the bytes that were read.
struct PeFile {
  uint32_t imageSize = 0;
  std::vector<PeSection> sections;
  std::vector<PeDependency> dependencies;
  std::vector<PeExport> exports;
  std::string_view functionTable;  // for unwinding; empty if it is damaged

  const PeSection* sectionAt(uint64_t address) const;
  const PeExport* findExport(std::string_view name) const;
  const PeExport* findExport(uint32_t ordinal) const;
  // The export whose function holds the address.
  const PeExport* exportAround(uint64_t address) const;
  // Looks in the sections that are neither code nor variables.
  bool containsText(std::string_view text) const;
};

struct FormatDetails {
  PeFile file;
};

// Accepts any bytes. Throws FormatError unless they are a whole DLL for x64.
PeFile readPe(std::string_view bytes);
// For a DLL or a program that Windows has mapped at `base`. It is empty if that cannot be read.
PeFile readMappedPe(const void* base);
// These are quick, because they read no symbol.
uint32_t sizeOfMappedPe(const void* base);
std::vector<std::string> neededByMappedPe(const void* base);

}  // namespace platform
