// Where the system looks for libraries.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "platform/library_format.h"

namespace platform {

// A library that another needs, and where to look for it.
struct Dependency {
  std::string name;
  std::vector<std::string> folders;
  std::vector<std::string> inheritedFolders;  // these also serve its own dependencies
};

std::vector<Dependency> dependenciesOf(const ParsedLibrary& library, const std::string& path,
                                       const std::vector<std::string>& inheritedFolders);
// The file that the system would take. Nothing if it would go on to its own folders.
std::optional<std::string> findDependency(const Dependency& dependency);
// The same for a name that the user gave.
std::optional<std::string> findLibrary(const std::string& name);

// Whether a package manager owns the file, and so never overwrites it in place.
bool isSystemFile(const std::string& path);

}  // namespace platform
