#include "core/loader/conflict_message.h"

#include <glib.h>

#include "core/base/owned.h"
#include "platform/advice.h"
#include "platform/search.h"

namespace core {
namespace {

std::string fileNameOf(const std::string& path) {
  return OwnedString(g_path_get_basename(path.c_str())).get();
}

// "libsoup" for libsoup-2.4.so.1 and for libsoup-3.0-0.dll.
std::string withoutVersion(std::string name) {
  name = name.substr(0, name.find('.'));
  for (size_t dash = 0; (dash = name.find('-', dash)) != std::string::npos; dash++) {
    if (g_ascii_isdigit(name[dash + 1])) return name.substr(0, dash);
  }
  return name;
}

std::string remediesFor(const Clash& clash) {
  const std::string rename =
      (clash.isSecondOurs ? "load the second with"
                          : "open the second with GModule.open before other code does, with") +
      std::string(" { onConflict: 'rename' } to keep both as separate types.");
  if (!clash.isFirstALibrary) return "Give one of the types another name; or " + rename;
  if (clash.first == clash.second) {
    return "That file has been loaded before, and was then unloaded or replaced. Load it with "
           "loadPlugin before other code does; or " +
           rename;
  }
  const std::string separate = "run one in a process of its own with spawnPlugin; or " + rename;
  const std::string first = fileNameOf(clash.first);
  const std::string second = fileNameOf(clash.second);
  // One version's code would run on the other's structs if they shared their exports.
  if (first != second && withoutVersion(first) == withoutVersion(second)) {
    return "They are two versions of one library. Use only one of them; or " + separate;
  }
  // The other remedies need both libraries to be built anew.
  if (platform::isSystemFile(clash.first) || platform::isSystemFile(clash.second)) {
    return "Use only one of the two; or " + separate;
  }
  return std::string(platform::advice::kShareType) + "; or " + rename;
}

}  // namespace

Failure explainClash(const Clash& clash) {
  return {"ERR_TYPE_CONFLICT",
          clash.second + " registers the type '" + clash.type + "', but " + clash.first +
              " has already registered that name, and GLib allows each name once in a process. " +
              remediesFor(clash)};
}

}  // namespace core
