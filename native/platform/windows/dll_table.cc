#include "platform/windows/dll_table.h"

#include <algorithm>
#include <mutex>
#include <utility>

#include "platform/windows/module.h"

namespace platform {
namespace {

// What LdrRegisterDllNotification() reports. No header declares it.
struct Notification {
  struct Text {
    USHORT bytes;
    USHORT capacity;
    const wchar_t* characters;
  };
  ULONG flags;
  const Text* path;
  const Text* fileName;
  HMODULE module;
  ULONG size;
};
using Notify = void CALLBACK(ULONG reason, const Notification*, void* context);
using RegisterNotification = LONG NTAPI(ULONG flags, Notify*, void* context, void** cookie);
constexpr ULONG kLoaded = 1;

struct Table {
  std::mutex mutex;  // comes after the loader lock, and nothing comes after it
  std::vector<MappedDll> dlls;
  std::vector<const ExpectedDll*> expected;
  std::vector<std::string> unmappedCopies;

  auto find(HMODULE module) {
    return std::find_if(dlls.begin(), dlls.end(), [&](auto& it) { return it.module == module; });
  }
};

// Microsoft's manual says that a load is reported before the imports are bound, and Wine reports it
// afterwards. So we look: until then, a slot holds an ordinal or the offset of a name.
bool isBound(const MappedDll& dll) {
  for (const PeDependency& dependency : readMappedPe(dll.module).dependencies) {
    for (const PeImport& import : dependency.imports) {
      const auto value = reinterpret_cast<intptr_t>(*slotOf(dll.module, import));
      if (value < static_cast<intptr_t>(dll.size)) return false;
    }
  }
  return true;
}

void add(Table& table, MappedDll dll) {
  const ExpectedDll* expected = nullptr;
  {
    const std::lock_guard lock(table.mutex);
    if (table.find(dll.module) != table.dlls.end()) return;
    for (const ExpectedDll* it : table.expected) {
      if (!isSameName(it->path, dll.path)) continue;
      dll.original = it->original;
      if (it->thread == GetCurrentThreadId()) expected = it;
    }
    table.dlls.push_back(dll);
  }
  if (expected != nullptr && isBound(dll)) expected->beforeItRuns(dll);
}

void CALLBACK onChange(ULONG reason, const Notification* change, void* context) {
  Table& table = *static_cast<Table*>(context);
  if (reason == kLoaded) {
    const std::wstring_view path(change->path->characters, change->path->bytes / sizeof(wchar_t));
    return add(table, {change->module, change->size, fromSystemPath(path), std::nullopt});
  }
  const std::lock_guard lock(table.mutex);
  const auto gone = table.find(change->module);
  if (gone == table.dlls.end()) return;
  if (gone->original) table.unmappedCopies.push_back(gone->path);
  table.dlls.erase(gone);
}

Table* startTable() {
  auto* table = new Table;
  void* cookie = nullptr;
  functionOf<RegisterNotification>(GetModuleHandleW(L"ntdll.dll"), "LdrRegisterDllNotification")(
      0, onChange, table, &cookie);
  for (HMODULE module : mappedModules()) {
    if (const OwnedModule held = moduleAt(module); held.get() == module) {
      add(*table, {module, sizeOfMappedPe(module), pathOf(module), std::nullopt});
    }
  }
  return table;
}

Table& table() {
  static Table* const started = startTable();
  return *started;
}

template <class Test>
std::optional<MappedDll> firstThat(Test test) {
  const std::lock_guard lock(table().mutex);
  const auto found = std::find_if(table().dlls.begin(), table().dlls.end(), test);
  return found == table().dlls.end() ? std::nullopt : std::optional(*found);
}

}  // namespace

std::vector<MappedDll> mappedDlls() {
  const std::lock_guard lock(table().mutex);
  return table().dlls;
}

std::optional<MappedDll> dllAt(const void* address) {
  return firstThat([&](const MappedDll& it) {
    return reinterpret_cast<uintptr_t>(address) - reinterpret_cast<uintptr_t>(it.module) < it.size;
  });
}

std::optional<MappedDll> dllNamed(std::string_view fileName) {
  return firstThat([&](const MappedDll& it) { return isSameName(fileNameOf(it.path), fileName); });
}

std::optional<MappedDll> copyOf(const std::string& path) {
  const std::string real = realPath(path);
  const std::optional<FileStamp> stamp = stampOf(path);
  return firstThat([&](const MappedDll& it) {
    return it.original && !it.original->isNewVersion &&
           (isSameName(it.original->path, real) || stamp == it.original->stamp);
  });
}

std::vector<std::string> takeUnmappedCopies() {
  const std::lock_guard lock(table().mutex);
  return std::exchange(table().unmappedCopies, {});
}

ExpectedDll::ExpectedDll(std::string file, std::optional<Original> source, Listener listener)
    : path(std::move(file)), original(std::move(source)), beforeItRuns(std::move(listener)) {
  const std::lock_guard lock(table().mutex);
  table().expected.push_back(this);
}

ExpectedDll::~ExpectedDll() {
  const std::lock_guard lock(table().mutex);
  auto& expected = table().expected;
  expected.erase(std::find(expected.begin(), expected.end(), this));
}

}  // namespace platform
