#include "core/loader/load_spec.h"

#include <array>

#include "core/base/owned.h"
#include "core/loader/library.h"

namespace core {

void* callHost(const LoadSpec& loadSpec, const std::string& path, const std::string& mappedName) {
  Library& host = Library::open(loadSpec.hostLibrary, {});
  const ScopeExit release([&] { host.release(Library::Hold::Module); });
  host.makeResident("it loaded " + path);
  void* address = host.findSymbol(loadSpec.hostFunction, nullptr);
  if (address == nullptr || !platform::isFunction(address)) {
    throw Failure("ERR_PLUGIN_SYMBOL", loadSpec.hostLibrary + " has no function '" +
                                           loadSpec.hostFunction + "' with which to load " + path +
                                           ". Install a version that has it.");
  }

  GError* error = nullptr;
  std::array<const void*, kMaxHostArguments> words{};
  for (size_t index = 0; index < loadSpec.hostArguments.size(); index++) {
    const HostArgument& argument = loadSpec.hostArguments[index];
    const std::array<const void*, 4> byKind = {reinterpret_cast<void*>(argument.number),
                                               argument.text.c_str(), mappedName.c_str(), &error};
    words.at(index) = byKind.at(argument.kind);
  }
  using Word = const void*;
  const auto function = reinterpret_cast<void* (*)(Word, Word, Word, Word, Word, Word)>(address);
  void* result = function(words[0], words[1], words[2], words[3], words[4], words[5]);
  const OwnedError owned(error);
  if (result != nullptr) return result;
  throw Failure("ERR_PLUGIN_INIT",
                loadSpec.hostFunction + "() could not load " + path +
                    (error != nullptr ? std::string(": ") + error->message : "."));
}

}  // namespace core
