#include "core/define/content.h"

#include <mutex>
#include <unordered_map>

#include "platform/memory.h"

namespace core::define {
namespace {

struct Store {
  std::mutex mutex;
  std::unordered_map<std::string, std::unique_ptr<Content>> byKey;
};

Store& store() {
  static auto* const all = new Store;
  return *all;
}

void runClassHandler(GClosure* closure, GValue* result, guint count, const GValue* values, gpointer,
                     gpointer) {
  std::vector<void*> args(count);
  for (guint index = 0; index < count; index++) {
    args[index] = const_cast<GValue*>(values)[index].data;
  }
  Cell answer{};
  if (!static_cast<Route*>(closure->data)->call(&answer, args.data()) || result == nullptr) return;
  Argument(ValueType::of(G_VALUE_TYPE(result)), answer, Transfer::Full).moveInto(result);
}

void installSignal(GType owner, const Signal& signal) {
  std::vector<GType> parameters = signal.parameters;
  for (GType& type : parameters) type = usableType(type, owner);
  GClosure* handler = nullptr;
  if (signal.handler != nullptr) {
    handler = g_closure_new_simple(sizeof(GClosure), signal.handler);
    g_closure_set_marshal(handler, runClassHandler);
  }
  GSignalAccumulator accumulator = nullptr;
  if (signal.accumulator == Accumulator::First) accumulator = g_signal_accumulator_first_wins;
  if (signal.accumulator == Accumulator::TrueHandled) {
    accumulator = g_signal_accumulator_true_handled;
  }
  g_signal_newv(signal.name.c_str(), owner, signal.flags, handler, accumulator, nullptr, nullptr,
                usableType(signal.result, owner), parameters.size(), parameters.data());
}

void installOverrides(gpointer table, const Content& content) {
  for (const Override& each : content.overrides) {
    each.relay->installAt(G_STRUCT_MEMBER_P(table, each.offset));
  }
}

// Of a class or of an interface's default vtable, both of which start with their type.
void initializeTable(gpointer table, gpointer data) {
  const Content& content = *static_cast<const Content*>(data);
  const GType type = G_TYPE_FROM_CLASS(table);
  installOverrides(table, content);
  if (G_TYPE_IS_INTERFACE(type)) {
    installInterfaceProperties(static_cast<GTypeInterface*>(table), content.properties);
  } else {
    installProperties(static_cast<GObjectClass*>(table), content.properties);
  }
  for (const Signal& signal : content.signals) installSignal(type, signal);
}

template <class Value>
const Value* valuesOf(const Content& content) {
  auto* values = g_new0(Value, content.members.size() + 1);
  Value* next = values;
  for (const EnumMember& member : content.members) {
    *next++ = {static_cast<decltype(Value::value)>(member.value), member.name.c_str(),
               member.nick.c_str()};
  }
  return values;
}

// GLib's own class_init, given a table that is made only when the class is.
template <class Value, void (*Complete)(GType, GTypeInfo*, const Value*)>
void initializeValues(gpointer klass, gpointer data) {
  GTypeInfo info{};
  Complete(G_TYPE_FROM_CLASS(klass), &info, valuesOf<Value>(*static_cast<const Content*>(data)));
  info.class_init(klass, const_cast<gpointer>(info.class_data));
}

}  // namespace

GTypeInfo typeInfo(GType parent, const Content& content) {
  GTypeInfo info{};
  info.class_size = content.sizes.classSize;
  info.instance_size = content.sizes.instanceSize;
  if (G_TYPE_IS_OBJECT(parent) || G_TYPE_IS_INTERFACE(parent)) info.class_init = initializeTable;
  if (G_TYPE_IS_ENUM(parent)) {
    info.class_init = initializeValues<GEnumValue, g_enum_complete_type_info>;
  }
  if (G_TYPE_IS_FLAGS(parent)) {
    info.class_init = initializeValues<GFlagsValue, g_flags_complete_type_info>;
  }
  if (info.class_init != nullptr) info.class_data = &content;
  return info;
}

GInterfaceInfo interfaceInfo(const Content& content) {
  const GInterfaceInitFunc initialize = [](gpointer vtable, gpointer data) {
    installOverrides(vtable, *static_cast<const Content*>(data));
    provideInterfaceProperties(static_cast<GTypeInterface*>(vtable));
  };
  return {initialize, nullptr, const_cast<Content*>(&content)};
}

std::string contentKey(const char* type, GType interface) {
  return interface == G_TYPE_INVALID ? type : std::string(type) + " " + g_type_name(interface);
}

const Content& storeContent(const std::string& key, std::unique_ptr<Content> content) {
  const std::lock_guard lock(store().mutex);
  return *store().byKey.try_emplace(key, std::move(content)).first->second;
}

const Content* findContent(const std::string& key) {
  const std::lock_guard lock(store().mutex);
  const auto found = store().byKey.find(key);
  return found == store().byKey.end() ? nullptr : found->second.get();
}

StructSizes sizesOf(GType type) {
  if (const Content* content = findContent(g_type_name(type))) return content->sizes;
  if (type == G_TYPE_INTERFACE) return {sizeof(GTypeInterface), 0};
  // GLib does not tell the size of a vtable, but the allocator knows a close upper bound.
  if (G_TYPE_IS_INTERFACE(type))
    return {static_cast<guint>(platform::allocatedSize(loadClass(type))), 0};
  return structSizes(type).value_or(StructSizes{});
}

// Only types whose content is stored here are left for now to load, and that cannot fail.
GType usableType(GType type, GType own) {
  if (type == kOwnType) return own;
  if (G_TYPE_IS_CLASSED(type) && !G_TYPE_IS_VALUE(type)) g_type_class_ref(type);
  return type;
}

}  // namespace core::define
