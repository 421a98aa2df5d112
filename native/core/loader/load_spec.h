// How to start a plugin: what a convention in lib/plugin has decided. It is data and not a
// callback, because any thread may have to load the plugin again, long after the caller has ended.
#pragma once

#include <glib-object.h>

#include <string>
#include <vector>

#include "core/loader/loader_api.h"

namespace core {

struct HostArgument {
  HostArgumentKind kind;
  std::string text;
  gssize number;
};

struct LoadSpec {
  std::string convention;
  std::string entry;
  std::string shutdown;
  guint flags = 0;  // of LoadSpecFlags
  std::vector<std::string> preload;

  std::string hostLibrary;
  std::string hostFunction;
  std::vector<HostArgument> hostArguments;

  bool has(LoadSpecFlags flag) const { return (flags & flag) != 0; }
  bool isHosted() const { return !hostFunction.empty(); }
};

// Calls the host's function for the plugin that is mapped as `mappedName`, and gives its result.
void* callHost(const LoadSpec& loadSpec, const std::string& path, const std::string& mappedName);

}  // namespace core
