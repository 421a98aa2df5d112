#include "core/value/struct_memory.h"

#include <mutex>
#include <thread>
#include <vector>

#include "core/base/allocation.h"
#include "core/base/never_freed.h"
#include "core/value/field_anchor.h"
#include "core/value/received.h"

namespace core {
namespace {

// The deleter of a StructRef, and so the place where std::get_deleter() finds its memory.
struct Backing {
  std::shared_ptr<StructMemory> memory;
  std::shared_ptr<const void> owner;
  FieldAnchor::Ref anchor;

  void operator()(Argument* argument) {
    delete argument;
    anchor.reset();
    memory.reset();
    owner.reset();
  }
};

// The structs that others point at, by address. Any thread may free one.
struct Pointees {
  struct Entry {
    std::weak_ptr<StructMemory> memory;
    std::thread::id thread;
  };
  std::mutex mutex;
  std::map<const void*, Entry, std::greater<>> byAddress;
};

Pointees& pointees() {
  static auto* const all = new Pointees();
  return *all;
}

StructRef refer(const CType& type, void* address, Backing backing) {
  return {new Argument(type.type, pointerCell(address), Transfer::None), std::move(backing)};
}

StructRef hold(const CTypeRef& type, void* address, bool isAdopted) {
  return refer(*type, address,
               {std::make_shared<StructMemory>(type, address, isAdopted), nullptr, nullptr});
}

// Structs may form a list of any length, so each must not free the next from inside itself.
void dropWithoutRecursion(StructMemory::Targets targets) {
  thread_local std::vector<StructMemory::Targets>* waiting = nullptr;
  if (targets.empty()) return;
  if (waiting != nullptr) return waiting->push_back(std::move(targets));
  std::vector<StructMemory::Targets> own;
  waiting = &own;
  for (targets.clear(); !own.empty(); targets.clear()) {
    targets = std::move(own.back());
    own.pop_back();
  }
  waiting = nullptr;
}

void* containerIn(const CType::Field& field, const void* structure) {
  if (field.type->form < Form::Array) return nullptr;
  return readCell(Kind::Pointer, static_cast<const char*>(structure) + field.offset).pointer;
}

void* copyTarget(const CType& type, void* target, gint64 length);

// Makes the variable, which is a bitwise copy, share nothing with its original.
void copyItem(const CType& item, void* variable) {
  if (item.isFlat || item.isScalar()) return;
  if (item.isInline) return copyStruct(item, static_cast<char*>(variable), variable, nullptr);
  const Cell original = readCell(Kind::Pointer, variable);
  const Cell copy = item.form >= Form::Struct
                        ? pointerCell(copyTarget(item, original.pointer, 0))
                        : Argument(item.type, original, Transfer::None).release();
  std::memcpy(variable, &copy, sizeof(gpointer));
}

// Of a struct, an array or a list for which isCopyable() in lib/call/owned-fields.ts holds.
void* copyTarget(const CType& type, void* target, gint64 length) {
  if (target == nullptr) return nullptr;
  if (type.form == Form::Struct) {
    if (type.isBoxed()) return g_boxed_copy(type.type.gtype, target);
    Owned<char> copy(static_cast<char*>(allocate(type.structSize)));
    copyStruct(type, copy.get(), target, nullptr);
    return copy.release();
  }
  if (type.form != Form::Array) {
    void* list = type.form == Form::List
                     ? static_cast<void*>(g_list_copy(static_cast<GList*>(target)))
                     : g_slist_copy(static_cast<GSList*>(target));
    for (auto* node = static_cast<GSList*>(list); node != nullptr; node = node->next)
      copyItem(*type.item, &node->data);
    return list;
  }
  const size_t count = countItems(type, target, length);
  const size_t stride = type.item->size;
  auto* array = static_cast<char*>(g_malloc0_n(count + 1, stride));
  std::memcpy(array, target, count * stride);
  for (size_t i = 0; i < count; i++) copyItem(*type.item, array + i * stride);
  return array;
}

std::shared_ptr<const void> holdTarget(const CTypeRef& type, void* target, gint64 length) {
  return {target, [type, length](void* held) {
            Received::Source source;
            source.length = length;
            Received::discard(type, static_cast<void*>(&held), source);
          }};
}

}  // namespace

StructMemory::StructMemory(CTypeRef type, void* address, bool isAdopted)
    : type_(std::move(type)), address_(address), isAdopted_(isAdopted) {}

StructMemory::~StructMemory() {
  if (isGivenUp_) return;
  forgetPointers();
  if (const void* function = freeFunction()) {
    reinterpret_cast<GDestroyNotify>(const_cast<void*>(function))(address_);
  } else {
    Received::discardFields(*type_, address_);
    g_free(address_);
  }
  dropWithoutRecursion(std::move(targets_));
}

StructRef StructMemory::allocate(const CTypeRef& type) {
  return hold(type, allocateZeroed(type->structSize), false);
}

StructRef StructMemory::adopt(const CTypeRef& type, void* address) {
  return hold(type, address, true);
}

StructRef StructMemory::copy(const CTypeRef& type, const void* source, Transfer transfer) {
  StructRef held = allocate(type);
  char* target = held->as<char>();
  copyStruct(*type, target, source,
             [&](const CType::Field& field, std::shared_ptr<const void> copy) {
               of(held)->keep(target + field.offset, field.type->size, std::move(copy));
             });
  if (transfer == Transfer::Full) Received::discardFields(*type, const_cast<void*>(source));
  return held;
}

StructRef StructMemory::view(const CType& type, void* address, const StructRef& owner) {
  const Backing* backing = std::get_deleter<Backing>(owner);
  if (backing == nullptr) return refer(type, address, {nullptr, owner, nullptr});
  const std::shared_ptr<StructMemory>& memory = backing->memory;
  if (!memory) return refer(type, address, *backing);
  if (memory->contains(address)) return refer(type, address, *backing);
  return refer(type, address, {pointedAt(address), memory, backing->anchor});
}

StructRef StructMemory::anchoredAt(const char* field, const StructRef& owner) {
  const Backing* known = std::get_deleter<Backing>(owner);
  Backing backing = known != nullptr ? *known : Backing{nullptr, owner, nullptr};
  backing.anchor = FieldAnchor::of(field, backing.anchor);
  return refer({}, owner->as<void>(), std::move(backing));
}

bool StructMemory::contains(const void* address) const {
  return address >= address_ && address < static_cast<char*>(address_) + type_->structSize;
}

void StructMemory::notePointedAt(const StructRef& held) {
  const Backing* backing = std::get_deleter<Backing>(held);
  if (backing == nullptr || !backing->memory || backing->memory->isPointedAt_) return;
  const std::lock_guard lock(pointees().mutex);
  pointees().byAddress[backing->memory->address_] = {backing->memory, std::this_thread::get_id()};
  backing->memory->isPointedAt_ = true;
}

std::shared_ptr<StructMemory> StructMemory::pointedAt(const void* address) {
  // Before the lock, since dropping the last share takes the lock too.
  std::shared_ptr<StructMemory> memory;
  const std::lock_guard lock(pointees().mutex);
  const auto below = pointees().byAddress.lower_bound(address);
  if (below != pointees().byAddress.end() && below->second.thread == std::this_thread::get_id())
    memory = below->second.memory.lock();
  if (memory && memory->contains(address)) return memory;
  return nullptr;
}

void StructMemory::forgetPointers() {
  if (!std::exchange(isPointedAt_, false)) return;
  const std::lock_guard lock(pointees().mutex);
  pointees().byAddress.erase(address_);
}

StructMemory* StructMemory::of(const StructRef& held) {
  const Backing* backing = std::get_deleter<Backing>(held);
  return backing == nullptr ? nullptr : backing->memory.get();
}

StructRef StructMemory::refIn(const std::shared_ptr<const void>& resource) {
  if (std::get_deleter<Backing>(resource) == nullptr) return nullptr;
  return std::const_pointer_cast<Argument>(std::static_pointer_cast<const Argument>(resource));
}

char* StructMemory::addressOf(const StructRef& held) {
  const StructMemory* memory = of(held);
  if (G_UNLIKELY(memory != nullptr && memory->isGivenUp_)) {
    throw invalidState(
        "This value has been given to a C function that frees it. Do not use it afterwards.");
  }
  return held->as<char>();
}

void StructMemory::giveUp() {
  isGivenUp_ = true;
  forgetPointers();
  if (!targets_.empty()) markNeverFreed(new Targets(std::exchange(targets_, {})));
}

void StructMemory::keep(char* field, size_t size, std::shared_ptr<const void> target) {
  Targets replaced;
  for (auto each = targets_.lower_bound({field, field});
       each != targets_.end() && each->first.first < field + size;) {
    const auto current = each++;
    if (current->first.second <= field + size) replaced.insert(targets_.extract(current));
  }
  if (target) targets_[{field, field + size}] = std::move(target);
}

void copyStruct(const CType& type, char* target, const void* source, const FieldKeeper& keep,
                bool keepsAll) {
  // What can fail comes first, so that `target` never owns what is still the source's.
  for (const CType::Field& field : type.fields) {
    if (const void* container = containerIn(field, source))
      countItems(*field.type, container, lengthOfField(field, source));
  }
  std::memmove(target, source, type.structSize);
  for (const CType::Field& field : type.fields) {
    char* variable = target + field.offset;
    if (field.type->form >= Form::Struct) {
      const gint64 length = lengthOfField(field, target);
      void* copy = copyTarget(*field.type, readCell(Kind::Pointer, variable).pointer, length);
      std::memcpy(variable, &copy, sizeof copy);
      if (copy != nullptr && keep && keepsAll) keep(field, holdTarget(field.type, copy, length));
      continue;
    }
    const ValueType held = field.type->type;
    const bool isValue = field.type->isInline;
    const Cell original = isValue ? pointerCell(variable) : readCell(Kind::Pointer, variable);
    const Cell copy = Argument(held, original, Transfer::None).release();
    std::memcpy(variable, isValue ? copy.pointer : &copy, field.type->size);
    if (keep && (keepsAll || !field.type->isOwned())) {
      keep(field, std::make_shared<Argument>(held, copy, Transfer::Full));
    } else if (isValue) {
      g_free(copy.pointer);
    }
  }
}

void keepForever(const CType& type, const char* source, const StructMemory::Targets& targets) {
  for (const auto& [range, target] : targets) {
    const char* start = range.first;
    const auto isCopied = [&, end = range.second](const CType::Field& field) {
      return start == source + field.offset && end == start + field.type->size;
    };
    if (range.second <= source || start >= source + type.structSize) continue;
    if (std::any_of(type.fields.begin(), type.fields.end(), isCopied)) continue;
    markNeverFreed(new std::shared_ptr<const void>(target));
  }
}

}  // namespace core
