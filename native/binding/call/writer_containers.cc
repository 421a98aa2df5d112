// The Writer's arrays, lists and tables.
#include "binding/call/writer.h"
#include "core/base/allocation.h"

namespace binding {
namespace {

using core::CType;
using core::CTypeRef;
using core::Form;
using core::freeAs;
using core::Kind;

// The items of an array: a typed array's memory if they are numbers, else wire values.
struct Items {
  Items(const CType& item, const Napi::Value& wire) : areNumbers(item.isNumber()) {
    if (areNumbers) {
      const auto [bytes, size] = memoryFromJs(wire);
      numbers = bytes;
      count = size / item.size;
    } else {
      wires = arrayFromJs(wire);
      count = wires.Length();
    }
  }

  void copyNumbersTo(void* target, size_t stride) const {
    if (areNumbers && count > 0) std::memcpy(target, numbers, count * stride);
  }

  const bool areNumbers;
  void* numbers = nullptr;
  Napi::Array wires;
  size_t count = 0;
};

std::pair<GHashFunc, GEqualFunc> hashingOf(const CType& key) {
  if (key.type.kind == Kind::String) return {g_str_hash, g_str_equal};
  if (key.type.kind == Kind::Bytes) return {g_bytes_hash, g_bytes_equal};
  if (key.form == Form::Array && key.fixedSize == 1 && key.item->size == sizeof(gint64)) {
    if (key.item->type.kind == Kind::Double) return {g_double_hash, g_double_equal};
    return {g_int64_hash, g_int64_equal};
  }
  return {g_direct_hash, g_direct_equal};
}

}  // namespace

void* Writer::buffer(const Napi::Value& wire, size_t& length) {
  const auto [data, size] = memoryFromJs(wire);
  length = size;
  if (size == 0) return scratch_.allocateZeroed(1);  // never NULL
  lentArrays.push_back(wire);
  return data;
}

void Writer::writeArray(const CType& type, const Napi::Value& wire, void* variable,
                        size_t& length) {
  const Items items(*type.item, wire);
  const size_t stride = type.item->size;
  if (type.fixedSize != 0 && items.count != type.fixedSize) {
    throw core::invalidValue("An array no longer has its " + std::to_string(type.fixedSize) +
                             " items.");
  }
  char* data = static_cast<char*>(variable);
  if (items.areNumbers && !isDetached_ && !type.isOwned() && !type.isInline &&
      !type.zeroTerminated) {
    size_t bytes = 0;
    *static_cast<void**>(variable) = buffer(wire, bytes);
    length = items.count;
    return;
  }
  if (!type.isInline) {
    const size_t size = (items.count + (type.zeroTerminated ? 1 : 0)) * stride;
    data = type.isOwned() ? static_cast<char*>(core::allocateZeroed(size))
                          : scratch_.allocateZeroed(size);
    std::memcpy(variable, &data, sizeof data);
  }
  length = items.count;
  items.copyNumbersTo(data, stride);
  const bool endsAtZero = type.zeroTerminated && !type.hasLength && type.fixedSize == 0;
  if (items.areNumbers && !endsAtZero) return;
  for (uint32_t i = 0; i < items.count; i++) {
    if (!items.areNumbers) writeItem(type.item, items.wires[i], data + i * stride);
    if (endsAtZero && core::isAllZero(data + i * stride, stride)) {
      throw core::invalidValue("Item " + std::to_string(i) +
                               " of a zero-terminated array is zero, so C would stop there.");
    }
  }
}

void Writer::writeList(const CType& type, const Napi::Value& wire, void* variable) {
  const Napi::Array wires = arrayFromJs(wire);
  const bool isDouble = type.form == Form::List;
  auto* head = static_cast<gpointer*>(variable);
  for (uint32_t i = wires.Length(); i-- > 0;) {
    if (type.isOwned()) {
      *head = isDouble ? static_cast<gpointer>(g_list_prepend(static_cast<GList*>(*head), nullptr))
                       : g_slist_prepend(static_cast<GSList*>(*head), nullptr);
    } else {
      // A GList starts as a GSList does.
      auto* node = new (scratch_.allocate(sizeof(GList)))
          GList{nullptr, static_cast<GList*>(*head), nullptr};
      if (node->next != nullptr) node->next->prev = node;
      *head = node;
    }
    writePointerItem(type.item, wires[i], &static_cast<GSList*>(*head)->data);
  }
}

// C may take a reference to a container that it borrows, so such a container frees its own items.
void Writer::place(const CType& type, void* container, GDestroyNotify unref, void* variable) {
  std::unique_ptr<void, GDestroyNotify> owned(container, unref);
  if (type.isOwned()) {
    static_cast<void>(owned.release());
  } else {
    scratch_.make<decltype(owned)>(std::move(owned));
  }
  std::memcpy(variable, &container, sizeof container);
}

void* Writer::newEmpty(const CType& type) {
  if (type.form == Form::PtrArray) return g_ptr_array_new();
  return g_array_new(TRUE, TRUE, type.item->size);
}

void Writer::writePtrArray(const CType& type, const Napi::Value& wire, void* variable) {
  const CTypeRef& item = type.isOwned() ? type.item : type.keptItem;
  const Napi::Array wires = arrayFromJs(wire);
  const uint32_t count = wires.Length();
  core::checkMemoryFor(2 * sizeof(gpointer) * count);
  GPtrArray* array = g_ptr_array_new_full(count, core::destroyNotifyFor(item, false));
  place(type, array, freeAs<GPtrArray, g_ptr_array_unref>, variable);
  for (uint32_t i = 0; i < count; i++) {
    g_ptr_array_add(array, nullptr);
    writePointerItem(item, wires[i], &array->pdata[i]);
  }
}

void Writer::writeGArray(const CType& type, const Napi::Value& wire, void* variable) {
  const CTypeRef& item = type.isOwned() ? type.item : type.keptItem;
  const Items items(*item, wire);
  if (items.count * item->size > G_MAXINT) {
    throw core::invalidValue("Expected less than 2 GiB for a GArray, got more.");
  }
  core::checkMemoryFor(2 * items.count * item->size);
  const GDestroyNotify clear = core::destroyNotifyFor(item, true);
  auto* array = static_cast<GArray*>(newEmpty(type));
  place(type, array, freeAs<GArray, g_array_unref>, variable);
  g_array_set_clear_func(g_array_set_size(array, items.count), clear);
  items.copyNumbersTo(array->data, item->size);
  for (uint32_t i = 0; !items.areNumbers && i < items.count; i++) {
    writeItem(item, items.wires[i], array->data + i * item->size);
  }
}

void Writer::writeTable(const CType& type, const Napi::Value& wire, void* variable) {
  const CTypeRef& keyType = type.isOwned() ? type.key : type.keptKey;
  const CTypeRef& valueType = type.isOwned() ? type.item : type.keptItem;
  const Napi::Array wires = arrayFromJs(wire);
  const uint32_t count = wires.Length();
  core::checkMemoryFor(4 * sizeof(gpointer) * count);
  const auto [hash, equal] = hashingOf(*keyType);
  GHashTable* table = g_hash_table_new_full(hash, equal, core::destroyNotifyFor(keyType, false),
                                            core::destroyNotifyFor(valueType, false));
  place(type, table, freeAs<GHashTable, g_hash_table_unref>, variable);
  for (uint32_t i = 0; i + 1 < count; i += 2) {
    gpointer key = nullptr;
    gpointer value = nullptr;
    try {
      writePointerItem(keyType, wires[i], &key);
      writePointerItem(valueType, wires[i + 1], &value);
    } catch (...) {
      discard(keyType, &key, 0);
      discard(valueType, &value, 0);
      throw;
    }
    g_hash_table_insert(table, key, value);
  }
}

}  // namespace binding
