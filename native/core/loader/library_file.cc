#include "core/loader/library_file.h"

#include <deque>
#include <set>
#include <system_error>

#include "platform/advice.h"
#include "platform/sanitizers.h"
#include "platform/search.h"

namespace core {
namespace {

std::string subjectOf(const std::string& path, const std::string& neededBy) {
  return neededBy.empty() ? path : path + ", which " + neededBy + " needs,";
}

platform::FileContents read(const std::string& path, const std::string& subject) {
  try {
    return platform::readLibraryFile(path);
  } catch (const std::system_error& error) {
    throw Failure("ERR_PLUGIN_NOT_FOUND", subject + " cannot be read: " + error.code().message() +
                                              ". Check that the file is there and is readable.");
  }
}

platform::ParsedLibrary examine(std::string_view bytes, const std::string& path,
                                const std::string& subject) {
  platform::ParsedLibrary parsed;
  try {
    parsed = platform::parseLibrary(bytes);
  } catch (const platform::FormatError& error) {
    throw Failure("ERR_PLUGIN_FORMAT",
                  subject + " " + error.what() + ". " + platform::advice::kBuildLibrary +
                      ", and let the build or the copy finish before loading it.");
  }
  if (parsed.hasOwnGLib && !platform::Handle::find(path)) {
    throw Failure("ERR_PLUGIN_FORMAT",
                  subject +
                      " carries its own copy of GLib. Two copies are two type systems, which "
                      "cannot use each other's types and objects. Link it dynamically to the "
                      "system's GLib: pkg-config --libs gobject-2.0, without --static.");
  }
  return parsed;
}

}  // namespace

LibraryFile::LibraryFile(const std::string& realPath, const std::string& neededBy)
    : path(realPath),
      contents(read(path, subjectOf(path, neededBy))),
      parsed(examine(contents.bytes, path, subjectOf(path, neededBy))),
      digest(std::hash<std::string>()(contents.bytes) | 1) {}

bool LibraryFile::checkDependencies() const {
  bool hasUserFiles = false;
  std::deque<std::pair<platform::Dependency, std::string>> waiting;
  const auto addNeeds = [&](const LibraryFile& file, const std::vector<std::string>& inherited) {
    const std::string missing = platform::explainMissingSanitizer(file.parsed);
    if (!missing.empty()) throw Failure("ERR_PLUGIN_DEPENDENCY", file.path + " " + missing);
    hasUserFiles = hasUserFiles || !platform::isSystemFile(file.path);
    for (auto& it : platform::dependenciesOf(file.parsed, file.path, inherited)) {
      waiting.emplace_back(std::move(it), file.path);
    }
  };
  std::set<std::string> seen;
  for (addNeeds(*this, {}); !waiting.empty(); waiting.pop_front()) {
    const auto [next, neededBy] = waiting.front();
    if (!seen.insert(next.name).second || platform::Handle::find(next.name)) continue;
    if (const auto found = platform::findDependency(next)) {
      addNeeds(LibraryFile(*found, neededBy), next.inheritedFolders);
    }
  }
  return hasUserFiles;
}

Failure explainLinkError(const platform::LinkError& error, const std::string& path) {
  using Kind = platform::LinkError::Kind;
  const std::string said = std::string(" ") + platform::advice::kSystemSays + error.what();
  if (error.kind == Kind::MissingFile && error.subject == path) {
    return {"ERR_PLUGIN_NOT_FOUND", "Cannot find " + path + "." + said};
  }
  if (error.kind == Kind::MissingFile) {
    return {"ERR_PLUGIN_DEPENDENCY", path + " needs the library " + error.subject +
                                         ", which cannot be found. " +
                                         platform::advice::kProvideDependency + said};
  }
  if (error.kind == Kind::OtherGLib) return {"ERR_PLUGIN_DEPENDENCY", error.what()};
  if (error.kind == Kind::Refused) return {"ERR_PLUGIN_INIT", path + " refused to load." + said};
  if (error.kind == Kind::MissingVersion) {
    return {"ERR_PLUGIN_DEPENDENCY",
            path + " needs a newer version of a library. Rebuild it on this system." + said};
  }
  if (error.kind == Kind::MissingSymbol) {
    return {"ERR_PLUGIN_SYMBOL", path + " needs the symbol '" + error.subject +
                                     "', which no loaded library has. " +
                                     platform::advice::kProvideSymbol + said};
  }
  return {"ERR_PLUGIN_FORMAT", path + " cannot be loaded." + said};
}

}  // namespace core
