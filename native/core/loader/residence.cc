#include "core/loader/residence.h"

#include <system_error>

#include "core/loader/all_types.h"
#include "core/loader/harmless_imports.h"

namespace core {
namespace {

using platform::ImportWatch;

// A container keeps its functions. Those are mostly GLib's own, such as g_free().
template <class... Functions>
void keepOwnersOf(const char* container, Functions... functions) {
  const StateLock lock = lockState();
  for (const void* function : {reinterpret_cast<const void*>(functions)...}) {
    if (Image* image = imageAt(function); image != nullptr && !image->isResident()) {
      image->makeResident(std::string("a ") + container + " was given one of its functions");
    }
  }
}

GHashTable* newTableFull(GHashFunc hash, GEqualFunc equal, GDestroyNotify freeKey,
                         GDestroyNotify freeValue) {
  keepOwnersOf("GHashTable", hash, equal, freeKey, freeValue);
  return g_hash_table_new_full(hash, equal, freeKey, freeValue);
}

GHashTable* newTable(GHashFunc hash, GEqualFunc equal) {
  return newTableFull(hash, equal, nullptr, nullptr);
}

GPtrArray* newArray(GDestroyNotify freeItem) {
  keepOwnersOf("GPtrArray", freeItem);
  return g_ptr_array_new_with_free_func(freeItem);
}

// For the functions whose arguments decide. Null for any other.
void* checkerFor(std::string_view name) {
  if (name == "g_hash_table_new") return reinterpret_cast<void*>(newTable);
  if (name == "g_hash_table_new_full") return reinterpret_cast<void*>(newTableFull);
  if (name == "g_ptr_array_new_with_free_func") return reinterpret_cast<void*>(newArray);
  return nullptr;
}

// Some functions keep nothing of their caller unless one argument is an address.
ImportWatch::Rule decidingArgumentOf(std::string_view name) {
  constexpr ImportWatch::Rule kFirstPropertyName = 1;
  constexpr ImportWatch::Rule kData = 2;
  if (name == "g_object_new") return kFirstPropertyName;
  const bool setsData =
      name == "g_object_set_data" || name == "g_object_set_qdata" || name == "g_type_set_qdata";
  return setsData ? kData : ImportWatch::kAnyUse;
}

std::string describe(const ImportWatch::Use& use) {
  return use.isCertain ? std::string("it called ") + use.name + "()"
                       : std::string("it may have used ") + use.name;
}

// Null unless the call went to a library whose own calls are watched in turn.
Image* watchedCallee(const ImportWatch::Use& use) {
  Image* callee = imageAt(use.target);
  return callee != nullptr && callee->watch && !callee->isForeign ? callee : nullptr;
}

// Libraries may call each other in a circle, hence `seen`.
void review(Image& image, std::set<Image*>& seen) {
  if (!image.watch || image.isResident() || !seen.insert(&image).second) return;
  for (const ImportWatch::Use& use : image.watch->uses()) {
    Image* callee = watchedCallee(use);
    if (callee != nullptr) review(*callee, seen);
    if (callee != nullptr && !callee->isResident()) continue;
    return image.makeResident(describe(use) + ", which may keep a pointer into it");
  }
}

std::string findStayingCallee(Image& image, const std::set<Image*>& leaving,
                              std::set<Image*>& seen) {
  if (!image.watch || !seen.insert(&image).second) return {};
  for (const ImportWatch::Use& use : image.watch->uses()) {
    Image* callee = watchedCallee(use);
    if (callee != nullptr && leaving.count(callee) != 0 && !callee->isResident() &&
        findStayingCallee(*callee, leaving, seen).empty()) {
      continue;
    }
    return describe(use) + (callee != nullptr ? " of " + callee->path : "") +
           ", which stays mapped and may keep a pointer into it";
  }
  return {};
}

}  // namespace

void watchCalls(Image& image, bool hasRun) {
  {
    const StateLock lock = lockState();
    if (image.watch || image.isResident() || image.isExempt) return;
  }
  const auto ruleFor = [&](std::string_view name) {
    if (isHarmlessImport(name)) return ImportWatch::kIgnore;
    if (!hasRun && checkerFor(name) != nullptr) return ImportWatch::kIgnore;
    return decidingArgumentOf(name);
  };
  try {
    if (!hasRun) platform::rebindImports(image.library, checkerFor);
    auto watch = std::make_shared<ImportWatch>(image.library, ruleFor, hasRun);
    const StateLock lock = lockState();
    image.watch = std::move(watch);
  } catch (const std::system_error& error) {
    const StateLock lock = lockState();
    image.makeResident("its calls cannot be watched: " + error.code().message());
  }
}

void reviewCalls(Image& image) {
  std::set<Image*> seen;
  review(image, seen);
}

void reviewClasses(Image& image) {
  if (image.isResident()) return;
  forEachType([&](GType type) {
    const auto* words = static_cast<void* const*>(g_type_class_peek_static(type));
    if (words == nullptr) return;
    GTypeQuery query{};
    g_type_query(type, &query);
    for (size_t index = 0; index < query.class_size / sizeof(void*); index++) {
      if (!image.library.contains(words[index])) continue;
      image.makeResident(std::string("the class of ") + query.type_name + " points into it");
    }
  });
}

std::string callThatKeeps(Image& image, const std::set<Image*>& leaving) {
  std::set<Image*> seen;
  return findStayingCallee(image, leaving, seen);
}

}  // namespace core
