#include "core/define/rules.h"

#include <algorithm>
#include <set>

#include "core/base/failure.h"

namespace core::define {
namespace {

constexpr guint kMaxAncestors = 255;
constexpr size_t kMaxInterfaces = 255;
constexpr size_t kMaxPrerequisites = 510;

std::string nameOf(GType type) { return g_type_name(type); }

std::vector<GType> list(GType* (*get)(GType, guint*), GType type) {
  guint count = 0;
  const Owned<GType> types(get(type, &count));
  return {types.get(), types.get() + count};
}

bool isInterface(GType type) { return G_TYPE_IS_INTERFACE(type) && type != G_TYPE_INTERFACE; }

void checkValueType(const std::string& subject, GType type, bool isInModule) {
  if (type == kOwnType) return;
  if (isInModule && G_TYPE_IS_CLASSED(type) && findContent(nameOf(type)) != nullptr) return;
  if (!isValueType(type)) {
    throw invalidValue(subject + ": a GValue cannot hold a " + nameOf(type) +
                       ". Name a concrete type that has values.");
  }
  prepareValueType(type);
}

void checkProperty(const std::string& owner, const Property& property, bool isInModule) {
  const std::string subject = owner + "." + property.name;
  checkValueType(subject, property.type, isInModule);
  if (property.type == kOwnType) return;
  const Kind kind = ValueType::of(property.type).kind;
  if (kind == Kind::Foreign ||
      (kind == Kind::Object && !g_type_is_a(property.type, G_TYPE_OBJECT))) {
    throw invalidValue(subject + ": GLib has no kind of property for a " + nameOf(property.type) +
                       ". Use a GValue.");
  }
}

void checkInterfaceCount(const std::string& name, size_t count) {
  if (count <= kMaxInterfaces) return;
  throw invalidValue(name + " would have " + std::to_string(count) +
                     " interfaces, and GLib allows 255. Implement fewer.");
}

void checkNoDescendantHas(GType type, GType interface) {
  if (g_type_is_a(type, interface)) {
    throw invalidState(nameOf(type) + " already implements " + nameOf(interface) +
                       ". Override its virtual functions in a subclass instead.");
  }
  checkInterfaceCount(nameOf(type), list(g_type_interfaces, type).size() + 1);
  for (const GType child : list(g_type_children, type)) checkNoDescendantHas(child, interface);
}

}  // namespace

void checkName(const std::string& name) {
  const auto isAllowed = [](char c) {
    return g_ascii_isalnum(c) || c == '_' || c == '-' || c == '+';
  };
  if (name.size() >= 3 && (g_ascii_isalpha(name[0]) || name[0] == '_') &&
      std::all_of(name.begin(), name.end(), isAllowed)) {
    return;
  }
  throw invalidValue("'" + name.substr(0, 200) +
                     "' cannot name a type. Use 3 or more characters of A-Z, a-z, 0-9, '_', '+' "
                     "and '-', starting with a task or '_'.");
}

void checkParent(const std::string& name, GType parent) {
  const auto refuse = [&](const std::string& reason) {
    throw invalidValue(name + " cannot derive from " + nameOf(parent) + ": " + reason);
  };
  if (G_TYPE_IS_FINAL(parent)) refuse("that class is final. Hold one in a property instead.");
  if (!G_TYPE_IS_DERIVABLE(parent) ||
      (!G_TYPE_IS_FUNDAMENTAL(parent) && !G_TYPE_IS_DEEP_DERIVABLE(parent))) {
    refuse("that type is not derivable. Choose another parent.");
  }
  if (G_TYPE_IS_BOXED(parent) || G_TYPE_IS_PARAM(parent) || parent == G_TYPE_VARIANT ||
      parent == G_TYPE_BINDING) {
    refuse("its instances need C code to make and free them. Define the type in a plugin.");
  }
  if (g_type_depth(parent) > kMaxAncestors) {
    refuse("GLib allows a type 255 ancestors. Choose a parent nearer to the root.");
  }
}

void checkSizes(const std::string& name, StructSizes sizes, StructSizes minimum) {
  const auto check = [&](const char* sort, guint size, guint least) {
    const guint most = least == 0 ? 0 : G_MAXUINT16;
    if (size >= least && size <= most) return;
    throw invalidValue(name + ": expected its " + sort + " struct to have from " +
                       std::to_string(least) + " to " + std::to_string(most) + " bytes, got " +
                       std::to_string(size) + ".");
  };
  check("class", sizes.classSize, minimum.classSize);
  check("instance", sizes.instanceSize, minimum.instanceSize);
}

void checkContent(const std::string& name, GType parent, const Content& content, bool isInModule) {
  checkSizes(name, content.sizes, sizesOf(parent));
  for (const Override& each : content.overrides)
    checkSlot(name, each.offset, content.sizes.classSize);
  // Before 2.76 the pool in which an interface installs properties comes with GObject's class.
  loadClass(G_TYPE_OBJECT);
  for (const Property& property : content.properties) checkProperty(name, property, isInModule);
  for (const Signal& signal : content.signals) {
    const std::string subject = name + "::" + signal.name;
    for (const GType type : signal.parameters) checkValueType(subject, type, isInModule);
    if (signal.result != G_TYPE_NONE) checkValueType(subject, signal.result, isInModule);
  }
}

void checkSlot(const std::string& name, guint offset, guint size) {
  if (offset >= sizeof(GTypeInterface) && offset + sizeof(void*) <= size) return;
  throw invalidValue(name + " has no virtual function at byte " + std::to_string(offset) +
                     " of its struct. Describe those that its C header declares.");
}

void checkImplementation(GType interface, const Content& content) {
  loadClass(interface);
  const guint size = sizesOf(interface).classSize;
  for (const Override& each : content.overrides) checkSlot(nameOf(interface), each.offset, size);
}

void checkPrerequisites(const std::string& name, const std::vector<GType>& prerequisites) {
  std::set<GType> all;
  GType narrowest = G_TYPE_INVALID;
  for (const GType given : prerequisites) {
    if (!isInterface(given) && !G_TYPE_IS_INSTANTIATABLE(given)) {
      throw invalidValue(name + ": the prerequisite " + nameOf(given) +
                         " is neither a class nor an interface. Leave it out.");
    }
    std::vector<GType> implied = {given};
    if (isInterface(given)) {
      for (const GType each : list(g_type_interface_prerequisites, given)) implied.push_back(each);
    }
    for (GType each : implied) {
      if (isInterface(each)) {
        all.insert(each);
        continue;
      }
      if (narrowest == G_TYPE_INVALID || g_type_is_a(each, narrowest)) narrowest = each;
      if (!g_type_is_a(narrowest, each)) {
        throw invalidValue(name + ": no class can be both a " + nameOf(narrowest) + " and a " +
                           nameOf(each) + ". Keep one of these prerequisites.");
      }
      for (; each != G_TYPE_INVALID; each = g_type_parent(each)) all.insert(each);
    }
  }
  if (all.size() > kMaxPrerequisites) {
    throw invalidValue(name + " would have " + std::to_string(all.size()) +
                       " prerequisites, and GLib allows 510. Require fewer.");
  }
}

void checkInterfaces(const std::string& name, GType parent, const std::vector<GType>& interfaces) {
  if (interfaces.empty()) return;
  if (!G_TYPE_IS_OBJECT(parent)) {
    throw invalidValue(name + " is not a GObject class, so it cannot be given an interface.");
  }
  const std::vector<GType> inherited = list(g_type_interfaces, parent);
  std::set<GType> added;
  for (const GType interface : interfaces) {
    if (!isInterface(interface) || !added.insert(interface).second) {
      throw invalidValue(name + ": " + nameOf(interface) +
                         " is not an interface, or is given twice. Leave it out.");
    }
    for (const GType needed : list(g_type_interface_prerequisites, interface)) {
      if (g_type_is_a(parent, needed) || added.count(needed) != 0) continue;
      throw invalidValue(name + " cannot implement " + nameOf(interface) +
                         " without its prerequisite " + nameOf(needed) +
                         (isInterface(needed) ? ". Implement that too." : ". Derive from that."));
    }
  }
  added.insert(inherited.begin(), inherited.end());
  checkInterfaceCount(name, added.size());
}

void checkLateInterface(GType type, GType interface) {
  checkInterfaces(nameOf(type), type, {interface});
  checkNoDescendantHas(type, interface);
  if (g_type_class_peek(type) == nullptr) return;
  throw invalidState("The class of " + nameOf(type) + " is already set up, so it cannot be given " +
                     nameOf(interface) + ". Add the interface before the type is first used.");
}

}  // namespace core::define
