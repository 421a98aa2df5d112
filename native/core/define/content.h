// What a definition puts into a class, as data. GLib sets a class up under its class lock, on any
// thread and at any time, so that work never needs JavaScript.
#pragma once

#include <glib-object.h>

#include <memory>
#include <string>
#include <vector>

#include "core/define/route.h"
#include "core/object/type_class.h"
#include "core/value/argument.h"

namespace core::define {

// In a property or a signal: the type that is being defined.
constexpr GType kOwnType = G_TYPE_INVALID;

struct Property {
  std::string name;
  std::string nick;
  std::string blurb;
  GType type = kOwnType;
  GParamFlags flags{};
  Cell minimum{};
  Cell maximum{};
  Argument defaultValue;
  // With neither, the value is kept on the instance.
  Route* getter = nullptr;
  Route* setter = nullptr;
};

enum class Accumulator { Last = 0, First = 1, TrueHandled = 2 };

struct Signal {
  std::string name;
  GSignalFlags flags{};
  std::vector<GType> parameters;
  GType result = G_TYPE_NONE;
  Accumulator accumulator = Accumulator::Last;
  Route* handler = nullptr;
};

struct Override {
  guint offset;
  std::unique_ptr<Relay> relay;
};

struct EnumMember {
  std::string name;
  std::string nick;
  gint value;  // or the bits of a flag
};

// Of a type, or of a class's implementation of an interface, which has only overrides.
struct Content {
  StructSizes sizes{};
  std::vector<Property> properties;
  std::vector<Signal> signals;
  std::vector<Override> overrides;
  std::vector<EnumMember> members;
};

// GLib keeps the pointer to `content`.
GTypeInfo typeInfo(GType parent, const Content& content);
GInterfaceInfo interfaceInfo(const Content& content);

// The content of dynamic types and interface implementations, by contentKey(). The first stays.
std::string contentKey(const char* type, GType interface = G_TYPE_INVALID);
const Content& storeContent(const std::string& key, std::unique_ptr<Content> content);
const Content* findContent(const std::string& key);

// As structSizes(), for any type, and without loading a module whose content is stored here.
StructSizes sizesOf(GType type);

// For class initialisation (properties.cc).
void installProperties(GObjectClass* klass, const std::vector<Property>& properties);
void installInterfaceProperties(GTypeInterface* vtable, const std::vector<Property>& properties);
// Gives the class that owns `vtable` each property of the interface that it lacks.
void provideInterfaceProperties(GTypeInterface* vtable);

// Resolves kOwnType, and makes a dynamic type one that a GValue can hold.
GType usableType(GType type, GType own);

}  // namespace core::define
