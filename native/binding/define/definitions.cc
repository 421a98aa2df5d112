// Reads the definitions that lib/define has checked and spelt out, and registers them.
#include <cstring>

#include "binding/define/method.h"
#include "binding/resource.h"
#include "binding/type_table.h"
#include "core/base/never_freed.h"
#include "core/base/symbol.h"
#include "core/define/registry.h"
#include "core/define/rules.h"

namespace binding {
namespace {

namespace define = core::define;

struct RoutedMethod {
  define::Route& route;
  Method& method;
};

Napi::Value digest(const Call& call) {
  const core::OwnedString sum(
      g_compute_checksum_for_string(G_CHECKSUM_SHA256, stringFromJs(call[0]).c_str(), -1));
  return Napi::String::New(call.env, sum.get());
}

// makeMethod(key, signature, function, waits). C may call a method until the process ends.
Napi::Value makeMethod(const Call& call) {
  define::Route& route = define::Route::named(stringFromJs(call[0]));
  auto* method = new Method(call.realm, Signature::fromJs(call.realm, call[1]), call[2],
                            booleanFromJs(call[3]));
  core::markNeverFreed(method);
  route.offer(*method);
  return resourceToJs(call.env, std::make_shared<RoutedMethod>(RoutedMethod{route, *method}));
}

Napi::Value offerMethod(const Call& call) {
  const auto routed = resourceFromJs<RoutedMethod>(call[0]);
  routed->route.offer(routed->method);
  return {};
}

class Reader {
 public:
  explicit Reader(Realm& realm) : realm_(realm) {}

  std::unique_ptr<define::Content> content(const Napi::Value& wire) {
    if (wire.IsNull()) return nullptr;
    const Napi::Object fields = recordFromJs(wire);
    auto content = std::make_unique<define::Content>();
    content->sizes = sizes(fields);
    content->properties = list(fields["properties"], &Reader::property);
    content->signals = list(fields["signals"], &Reader::signal);
    content->overrides = list(fields["overrides"], &Reader::override);
    content->members = list(fields["members"], &Reader::member);
    return content;
  }

  define::Definition definition(const Napi::Object& fields) {
    define::Definition definition;
    definition.name = stringFromJs(fields["name"]);
    definition.parent = existingType(fields["parent"]);
    definition.flags = flags(fields);
    definition.content = content(fields["content"]);
    definition.classPrivateSize = uint32FromJs(fields["classPrivateSize"]);
    definition.interfaces = list(fields["interfaces"], &Reader::implementation);
    definition.prerequisites = list(fields["prerequisites"], &Reader::existingType);
    return definition;
  }

  define::Implementation implementation(const Napi::Value& wire) {
    const Napi::Object fields = recordFromJs(wire);
    return {existingType(fields["type"]), content(fields["content"])};
  }

  static core::StructSizes sizes(const Napi::Object& fields) {
    return {uint32FromJs(fields["classSize"]), uint32FromJs(fields["instanceSize"])};
  }

  static GTypeFlags flags(const Napi::Object& fields) {
    return static_cast<GTypeFlags>((booleanFromJs(fields["abstract"]) ? G_TYPE_FLAG_ABSTRACT : 0) |
                                   (booleanFromJs(fields["final"]) ? G_TYPE_FLAG_FINAL : 0));
  }

 private:
  template <class Item>
  std::vector<Item> list(const Napi::Value& wire, Item (Reader::*read)(const Napi::Value&)) {
    const Napi::Array wires = arrayFromJs(wire);
    std::vector<Item> items;
    for (uint32_t i = 0; i < wires.Length(); i++) items.push_back((this->*read)(wires[i]));
    return items;
  }

  GType existingType(const Napi::Value& wire) {
    return typeFromJs(realm_, recordFromJs(wire)["index"]);
  }

  GType type(const Napi::Value& wire) {
    return recordFromJs(wire).Get("index").IsNull() ? define::kOwnType : existingType(wire);
  }

  static std::shared_ptr<RoutedMethod> method(const Napi::Value& wire) {
    return resourceFromJs<RoutedMethod>(recordFromJs(wire)["resource"]);
  }

  static define::Route* route(const Napi::Value& wire) {
    return wire.IsNull() ? nullptr : &method(wire)->route;
  }

  define::Property property(const Napi::Value& wire) {
    const Napi::Object fields = recordFromJs(wire);
    define::Property property;
    property.name = stringFromJs(fields["name"]);
    property.nick = stringFromJs(fields["nick"]);
    property.blurb = stringFromJs(fields["blurb"]);
    property.type = type(fields["type"]);
    property.flags = static_cast<GParamFlags>(uint32FromJs(fields["flags"]));
    property.getter = route(fields["getter"]);
    property.setter = route(fields["setter"]);
    const auto argument = [&](const char* key) {
      if (property.type == define::kOwnType || fields.Get(key).IsNull()) return core::Argument();
      Marshalled marshalled = fromWire(realm_, core::ValueType::of(property.type), fields.Get(key));
      marshalled.argument.own();
      return std::move(marshalled.argument);
    };
    property.minimum = argument("minimum").cell();
    property.maximum = argument("maximum").cell();
    property.defaultValue = argument("default");
    return property;
  }

  define::Signal signal(const Napi::Value& wire) {
    const Napi::Object fields = recordFromJs(wire);
    return {stringFromJs(fields["name"]),
            static_cast<GSignalFlags>(uint32FromJs(fields["flags"])),
            list(fields["params"], &Reader::type),
            type(fields["returns"]),
            static_cast<define::Accumulator>(uint32FromJs(fields["accumulator"]) % 3),
            route(fields["handler"])};
  }

  // Without an offset it is `init`, which follows GObject's `constructed`.
  define::Override override(const Napi::Value& wire) {
    const Napi::Object fields = recordFromJs(wire);
    const auto routed = method(fields["method"]);
    const bool isInit = fields.Get("offset").IsNull();
    return {isInit ? guint{offsetof(GObjectClass, constructed)} : uint32FromJs(fields["offset"]),
            std::make_unique<define::Relay>(
                routed->route, routed->method.signature().interface,
                isInit ? define::Chaining::First : define::Chaining::AsFallback)};
  }

  define::EnumMember member(const Napi::Value& wire) {
    const Napi::Object fields = recordFromJs(wire);
    return {stringFromJs(fields["name"]), stringFromJs(fields["nick"]),
            static_cast<gint>(uint32FromJs(fields["bits"]))};
  }

  Realm& realm_;
};

core::OwnedObject pluginFromJs(const Call& call, size_t index) {
  return call[index].IsNull() ? nullptr : objectFromJs(call.realm, call[index], G_TYPE_TYPE_PLUGIN);
}

// registerType(definition, digest, plugin or null)
Napi::Value registerType(const Call& call) {
  define::Definition definition = Reader(call.realm).definition(recordFromJs(call[0]));
  const core::OwnedObject plugin = pluginFromJs(call, 2);
  definition.digest = stringFromJs(call[1]);
  definition.plugin = reinterpret_cast<GTypePlugin*>(plugin.get());
  return typeToJs(call.realm, define::registerType(std::move(definition)));
}

// checkDerivation(name, parent): what must hold before it is worth loading the parent's class.
Napi::Value checkDerivation(const Call& call) {
  define::checkName(stringFromJs(call[0]));
  define::checkParent(stringFromJs(call[0]), typeFromJs(call.realm, call[1]));
  return {};
}

// addInterface(type, implementation, digest, plugin or null)
Napi::Value addInterface(const Call& call) {
  const core::OwnedObject plugin = pluginFromJs(call, 3);
  define::addInterface(typeFromJs(call.realm, call[0]), Reader(call.realm).implementation(call[1]),
                       reinterpret_cast<GTypePlugin*>(plugin.get()), stringFromJs(call[2]));
  return {};
}

GType interfaceOrNone(const Call& call, size_t index) {
  return call[index].IsNull() ? G_TYPE_INVALID : typeFromJs(call.realm, call[index]);
}

// isComplete(type, interface or null)
Napi::Value isComplete(const Call& call) {
  const std::string key =
      define::contentKey(g_type_name(typeFromJs(call.realm, call[0])), interfaceOrNone(call, 1));
  return Napi::Boolean::New(call.env, define::findContent(key) != nullptr);
}

// complete(type, interface or null, content): a plugin's answer.
Napi::Value complete(const Call& call) {
  const GType type = typeFromJs(call.realm, call[0]);
  const GType interface = interfaceOrNone(call, 1);
  auto content = Reader(call.realm).content(recordFromJs(call[2]));
  if (interface == G_TYPE_INVALID) {
    define::checkContent(g_type_name(type), g_type_parent(type), *content, false);
  } else {
    define::checkImplementation(interface, *content);
  }
  define::storeContent(define::contentKey(g_type_name(type), interface), std::move(content));
  return {};
}

// registerFundamental(definition, digest)
Napi::Value registerFundamental(const Call& call) {
  const Napi::Object fields = recordFromJs(call[0]);
  const define::Fundamental fundamental{
      stringFromJs(fields["name"]),
      stringFromJs(call[1]),
      uint32FromJs(fields["id"]),
      static_cast<GTypeFundamentalFlags>(uint32FromJs(fields["abilities"]) & 15),
      Reader::flags(fields),
      Reader::sizes(fields)};
  return typeToJs(call.realm, define::registerFundamental(fundamental));
}

Napi::Value nextFundamental(const Call& call) {
  return Napi::Number::New(call.env, static_cast<double>(define::nextFundamental()));
}

Napi::Value sizes(const Call& call) {
  const core::StructSizes sizes = define::sizesOf(typeFromJs(call.realm, call[0]));
  Napi::Object result = Napi::Object::New(call.env);
  result["classSize"] = sizes.classSize;
  result["instanceSize"] = sizes.instanceSize;
  return result;
}

// vfunc(type, owner, offset): the symbol in that slot of the type's class or vtable, or null. A
// class that does not implement the interface has its defaults. Loaded classes keep their code.
Napi::Value vfunc(const Call& call) {
  const GType type = typeFromJs(call.realm, call[0]);
  const GType owner = typeFromJs(call.realm, call[1]);
  const uint32_t offset = uint32FromJs(call[2]);
  if (!G_TYPE_IS_OBJECT(type) || !(G_TYPE_IS_INTERFACE(owner) || g_type_is_a(type, owner))) {
    throw core::invalidValue(std::string(g_type_name(type)) + " is no " + g_type_name(owner) + ".");
  }
  gpointer table = core::loadClass(type);
  define::checkSlot(g_type_name(owner), offset, define::sizesOf(owner).classSize);
  if (G_TYPE_IS_INTERFACE(owner)) {
    table = g_type_is_a(type, owner) ? g_type_interface_peek(table, owner) : core::loadClass(owner);
  }
  void* address = table != nullptr ? G_STRUCT_MEMBER(void*, table, offset) : nullptr;
  if (address == nullptr) return call.env.Null();
  return resourceToJs(call.env, std::make_shared<core::Symbol>(core::Symbol{address, nullptr}));
}

// classPrivate(type, owner, bytes to write or null): a copy of the data.
Napi::Value classPrivate(const Call& call) {
  const auto [data, size] =
      define::classPrivate(typeFromJs(call.realm, call[0]), typeFromJs(call.realm, call[1]));
  if (!call[2].IsNull()) {
    const auto [bytes, length] = bytesFromJs(call[2]);
    if (length != size) {
      throw core::invalidValue("setClassPrivate: expected " + std::to_string(size) +
                               " bytes, got " + std::to_string(length) + ".");
    }
    std::memcpy(data, bytes, size);
  }
  return bytesToJs(call.env, data, size);
}

const Section section("define", [](Exports& exports) {
  exports.add<digest>("digest");
  exports.add<makeMethod>("makeMethod");
  exports.add<offerMethod>("offerMethod");
  exports.add<checkDerivation>("checkDerivation");
  exports.add<registerType>("registerType");
  exports.add<addInterface>("addInterface");
  exports.add<isComplete>("isComplete");
  exports.add<complete>("complete");
  exports.add<registerFundamental>("registerFundamental");
  exports.add<nextFundamental>("nextFundamental");
  exports.add<sizes>("sizes");
  exports.add<vfunc>("vfunc");
  exports.add<classPrivate>("classPrivate");
});

}  // namespace
}  // namespace binding
