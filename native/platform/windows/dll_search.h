// Where a DLL is looked for. Windows would look beside a plugin's private copy, not beside the
// plugin, and would not say what it missed. So we search ourselves, and give it whole paths.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace platform {

// The file names that a library's bare name may have here, the likeliest first. Linux's
// libgio-2.0.so.0 is libgio-2.0-0.dll or gio-2.0-0.dll, as the user's GLib was built.
std::vector<std::string> dllNamesFor(const std::string& name);

// Searches `folders`, the program's folder, Windows' own, GLib's and PATH. It passes over a DLL for
// another machine, unless there is no other: then that is the one for an error to name.
std::optional<std::string> findDll(const std::string& name, std::vector<std::string> folders);

// Such a name stands for some DLL of Windows, and is no file.
bool isApiSet(std::string_view name);
bool isPartOfWindows(const std::string& path);

}  // namespace platform
