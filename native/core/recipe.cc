#include "core/recipe.h"

#include <array>

#include "core/library.h"
#include "core/owned.h"

namespace core {

void* callHost(const Recipe& recipe, const std::string& path, const std::string& mappedName) {
  Library& host = Library::open(recipe.hostLibrary, {});
  const ScopeExit release([&] { host.release(Library::Hold::Module); });
  host.makeResident("it loaded " + path);
  void* address = host.findSymbol(recipe.hostFunction, nullptr);
  if (address == nullptr || !platform::isFunction(address)) {
    throw Failure("ERR_PLUGIN_SYMBOL", recipe.hostLibrary + " has no function '" +
                                           recipe.hostFunction + "' with which to load " + path +
                                           ". Install a version that has it.");
  }

  GError* error = nullptr;
  std::array<const void*, kMaxHostArguments> words{};
  for (size_t index = 0; index < recipe.hostArguments.size(); index++) {
    const HostArgument& argument = recipe.hostArguments[index];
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
                recipe.hostFunction + "() could not load " + path +
                    (error != nullptr ? std::string(": ") + error->message : "."));
}

}  // namespace core
