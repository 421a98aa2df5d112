#include "core/value/received.h"

#include <algorithm>
#include <mutex>

#include "core/base/allocation.h"
#include "core/value/call_interface.h"
#include "core/value/trampoline.h"

namespace core {
namespace {

[[noreturn]] void refuseLength(const std::string& length) {
  throw invalidValue("C gave a container of " + length + " items, and the limit is " +
                     std::to_string(kMaxItems) +
                     ". Check the signature, or ask for less at a time.");
}

// An instance keeps its reference where a GValue of its type would.
Argument instanceToValue(gpointer instance, Transfer transfer) {
  const ValueType type = ValueType::of(G_TYPE_VALUE);
  GValue value{};
  g_value_init(&value, G_TYPE_FROM_INSTANCE(instance));
  value.data[0].v_pointer = instance;
  if (transfer == Transfer::Full)
    return {type, pointerCell(duplicate(&value, sizeof value)), transfer};
  Argument copy(type, pointerCell(&value), transfer);
  copy.own();
  return copy;
}

bool isLeaf(const CType& type) { return type.form <= Form::FileName && !type.isInline; }

inline Argument readLeaf(const CType& type, const void* variable, const Received::Source& source) {
  const Cell cell = readCell(type.type.kind, variable);
  return source.isResult ? Argument::returned(type.type, cell, type.transfer)
                         : Argument(type.type, cell, type.transfer);
}

// Bytes become a Buffer, which has a limit of its own.
void checkCount(const CType& type, size_t count) {
  const bool areBytes = type.item->type.kind == Kind::UInt8 && type.form != Form::PtrArray;
  if (count > kMaxItems && !areBytes) refuseLength(std::to_string(count));
}

size_t countArrayItems(const CType& type, const char* data, gint64 length) {
  const size_t stride = type.item->size;
  size_t count = type.fixedSize;
  if (type.hasLength && length >= 0) {
    count = static_cast<size_t>(length);
  } else if (type.hasLength && !type.zeroTerminated) {
    refuseLength(std::to_string(length));
  } else if (count == 0 && stride == 1) {
    count = std::strlen(data);
  } else if (count == 0) {
    while (count <= kMaxItems && !isAllZero(data + count * stride, stride)) count++;
  }
  checkCount(type, count);
  return count;
}

// A GList starts as a GSList does.
size_t countListItems(const GSList* list) {
  size_t count = 0;
  for (; list != nullptr; list = list->next) {
    if (++count > kMaxItems) refuseLength("more than " + std::to_string(kMaxItems));
  }
  return count;
}

Received::Source forItems(const CType& item, Received::Source source) {
  source.isResult = source.isResult && item.isOwned();
  return source;
}

}  // namespace

bool isAllZero(const char* bytes, size_t size) {
  return std::all_of(bytes, bytes + size, [](char byte) { return byte == 0; });
}

size_t countItems(const CType& type, const void* container, gint64 length) {
  return type.form == Form::Array
             ? countArrayItems(type, static_cast<const char*>(container), length)
             : countListItems(static_cast<const GSList*>(container));
}

gint64 lengthOfField(const CType::Field& field, const void* structure) {
  return readCell(field.lengthKind, static_cast<const char*>(structure) + field.lengthOffset)
      .integer;
}

Received::Received(const CTypeRef& ofType, void* variable, const Source& source) noexcept
    : type(ofType.get()), leaf(isLeaf(*type) ? readLeaf(*type, variable, source) : Argument()) {
  if (G_LIKELY(isLeaf(*type))) return;
  try {
    read(ofType, variable, source);
  } catch (...) {
    failure_ = std::current_exception();
  }
}

void Received::discard(const CTypeRef& type, void* variable, const Source& source) noexcept {
  Source discarded = source;
  discarded.isDiscarded = true;
  if (type->isOwned()) const Received dropped(type, variable, discarded);
}

void Received::discard(const CTypeRef& type, void* variable) noexcept {
  discard(type, variable, {});
}

void Received::discardFields(const CType& type, void* structure) noexcept {
  for (const CType::Field& field : type.fields) {
    Source source;
    source.length = lengthOfField(field, structure);
    discard(field.type, static_cast<char*>(structure) + field.offset, source);
  }
}

void Received::readInlineValue(void* variable) {
  if (type->isOwned()) {
    const GValue moved = std::exchange(*static_cast<GValue*>(variable), GValue{});
    variable = duplicate(&moved, sizeof moved);
  }
  leaf = {type->type, pointerCell(variable), type->transfer};
}

// `next` gives the variable of each item in turn.
template <class NextVariable>
void Received::readEach(size_t count, const Source& source, NextVariable next) {
  const CType& item = *type->item;
  const Source each = forItems(item, source);
  if (item.form != Form::Plain || item.isInline) {
    items.reserve(count);
    for (size_t i = 0; i < count; i++) items.emplace_back(type->item, next(), each);
    return;
  }
  leaves.reserve(count);
  for (size_t i = 0; i < count; i++) {
    const Cell cell = readCell(item.type.kind, next());
    if (each.isResult) {
      leaves.push_back(Argument::returned(item.type, cell, item.transfer));
    } else {
      leaves.emplace_back(item.type, cell, item.transfer);
    }
  }
}

void Received::read(const CTypeRef& ofType, void* variable, const Source& source) {
  if (type->form == Form::Plain) return readInlineValue(variable);
  void* const address = type->isInline ? variable : readCell(Kind::Pointer, variable).pointer;
  isNull = address == nullptr;
  if (isNull || (source.isDiscarded && !type->isOwned())) return;
  const auto take = [&](GDestroyNotify free) {
    if (type->isOwned() && !type->isInline) container_ = {address, free};
  };
  // A container may or may not free its items. Once they are ours, it must not.
  const bool stealsItems = type->item && type->item->isOwned() && type->isOwned();
  switch (type->form) {
    case Form::Instance:
      leaf = instanceToValue(address, type->transfer);
      return;
    case Form::Struct:
      return readStruct(ofType, address, source);
    case Form::Array:
      take(g_free);
      return readItems(static_cast<char*>(address), countItems(*type, address, source.length),
                       type->item->size, source);
    case Form::List:
    case Form::SList: {
      // Counted before it is taken: it may be a ring, which cannot be freed.
      const size_t count = countItems(*type, address, 0);
      take(type->form == Form::List ? freeAs<GList, g_list_free> : freeAs<GSList, g_slist_free>);
      auto* node = static_cast<GSList*>(address);
      return readEach(count, source, [&] { return &std::exchange(node, node->next)->data; });
    }
    case Form::PtrArray: {
      auto* array = static_cast<GPtrArray*>(address);
      take(freeAs<GPtrArray, g_ptr_array_unref>);
      if (stealsItems) g_ptr_array_set_free_func(array, nullptr);
      return readItems(reinterpret_cast<char*>(array->pdata), array->len, sizeof(gpointer), source);
    }
    case Form::GArray: {
      auto* array = static_cast<GArray*>(address);
      take(freeAs<GArray, g_array_unref>);
      if (g_array_get_element_size(array) != type->item->size) {
        throw invalidValue(
            "C gave a GArray whose items have " + std::to_string(g_array_get_element_size(array)) +
            " bytes, but the type in 'of' has " + std::to_string(type->item->size) + ".");
      }
      if (stealsItems) g_array_set_clear_func(array, nullptr);
      return readItems(array->data, array->len, type->item->size, source);
    }
    case Form::HashTable:
      take(freeAs<GHashTable, g_hash_table_unref>);
      return readTable(static_cast<GHashTable*>(address), source);
    default:
      throw invalidValue("C cannot give a buffer to JavaScript.");
  }
}

void Received::readStruct(const CTypeRef& ofType, void* address, const Source& source) {
  const std::vector<void*>* spared = source.spared;
  if (spared != nullptr && std::count(spared->begin(), spared->end(), address) > 0) return;
  if (source.isDiscarded && type->isInline) return discardFields(*type, address);
  const bool isView =
      type->isView || (source.owner != nullptr && (type->isInline || !type->isBoxed()));
  if (isView && !type->isOwned()) {
    structure = StructMemory::view(*type, address, source.owner ? *source.owner : nullptr);
  } else if (type->isBoxed() && !(type->isInline && type->isOwned()) && !type->free) {
    structure = std::make_shared<Argument>(type->type, pointerCell(address), type->transfer);
    structure->own();
  } else if (type->isOwned() && !type->isInline) {
    structure = StructMemory::adopt(ofType, address);
  } else if (type->structSize == 0) {
    structure = StructMemory::view(*type, address, nullptr);
  } else {
    structure = StructMemory::copy(ofType, address, type->transfer);
  }
}

void Received::readItems(char* data, size_t count, size_t stride, const Source& source) {
  checkCount(*type, count);
  if (type->item->isNumber() && type->form != Form::PtrArray) {
    numbers = data;
    numberCount = count;
    return;
  }
  readEach(count, source, [&] { return std::exchange(data, data + stride); });
}

void Received::readTable(GHashTable* table, const Source& source) {
  const size_t count = g_hash_table_size(table);
  if (count > kMaxItems) refuseLength(std::to_string(count));
  items.reserve(2 * count);
  GHashTableIter entries;
  gpointer key = nullptr;
  gpointer value = nullptr;
  g_hash_table_iter_init(&entries, table);
  while (g_hash_table_iter_next(&entries, &key, &value)) {
    items.emplace_back(type->key, &key, forItems(*type->key, source));
    // In a set, the key is its own value, and is freed once.
    const bool isSet = key == value && type->key->isOwned() &&
                       type->key->type.kind == Kind::String &&
                       type->item->type.kind == Kind::String && type->item->isOwned();
    if (isSet) value = g_strdup(static_cast<gchar*>(value));
    items.emplace_back(type->item, &value, forItems(*type->item, source));
  }
  if (type->isOwned() && (type->key->isOwned() || type->item->isOwned()))
    g_hash_table_steal_all(table);
}

void Received::own() noexcept {
  try {
    leaf.own();
    for (Argument& each : leaves) each.own();
    for (Received& item : items) item.own();
    if (numbers != nullptr && (!container_ || type->form == Form::GArray)) {
      container_ = {duplicate(numbers, numberCount * type->item->size), g_free};
      numbers = container_.get();
    }
  } catch (...) {
    failure_ = std::current_exception();
  }
}

// A GDestroyNotify has no data of its own, so each type of item needs a function made for it.
GDestroyNotify destroyNotifyFor(const CTypeRef& item, bool isIndirect) {
  if (!item->isOwned() || item->isScalar()) return nullptr;
  if (!isIndirect && item->type.kind == Kind::String) return g_free;

  struct Destroyer : Trampoline::Target {
    CTypeRef item;
    bool isIndirect = false;
    void onCall(void*, void** args) override {
      Received::discard(item, isIndirect ? *static_cast<void**>(args[0]) : args[0]);
    }
  };
  struct Known {
    std::mutex mutex;
    std::map<std::pair<std::string, bool>, void*> byType;
  };
  static auto* const known = new Known();

  const std::lock_guard lock(known->mutex);
  void*& address = known->byType[{item->identity(), isIndirect}];
  if (address == nullptr) {
    auto destroyer = std::make_shared<Destroyer>();
    destroyer->item = item;
    destroyer->isIndirect = isIndirect;
    address = Trampoline::Pool::ofDestroyNotifies().take(std::move(destroyer)).address();
  }
  return reinterpret_cast<GDestroyNotify>(address);
}

}  // namespace core
