#include "binding/signature.h"

#include "binding/type_table.h"
#include "core/value/call_interface.h"

namespace binding {
namespace {

using core::Kind;

std::shared_ptr<const Signature> readSignature(Realm& realm, const Napi::Value& wire,
                                               bool isCallback);

Parameter readParameter(Realm& realm, const Napi::Value& wire, bool ofCallback) {
  const Napi::Object description = recordFromJs(wire);
  Parameter parameter;
  parameter.type = realm.state<TypeTable>().at(description["type"]).type;
  if (parameter.type.kind == Kind::Foreign) {
    throw core::invalidValue(std::string(g_type_name(parameter.type.gtype)) +
                             " exists only inside a GValue. Declare it as 'GValue'.");
  }
  if (booleanFromJs(description["full"])) parameter.transfer = core::Transfer::Full;
  parameter.nullable = booleanFromJs(description["nullable"]);

  // GType has no 16-bit integers.
  if (booleanFromJs(description["short"]) && !parameter.type.hasOwner()) {
    parameter.type.kind = parameter.type.kind == Kind::Int32 ? Kind::Int16 : Kind::UInt16;
  }
  const std::string role = stringFromJs(description["role"]);
  if (role == "in") return parameter;
  if (ofCallback) throw core::invalidValue("A callback takes only plain values.");
  if (role == "out") {
    parameter.role = Role::Out;
  } else if (role == "buffer") {
    parameter.role = Role::Buffer;
  } else {
    const std::string scope = stringFromJs(description["scope"]);
    parameter.role = Role::Callback;
    parameter.scope = scope == "call"    ? Scope::Call
                      : scope == "async" ? Scope::Async
                                         : Scope::Forever;
    parameter.callback = readSignature(realm, description["callback"], true);
  }
  return parameter;
}

std::shared_ptr<const Signature> readSignature(Realm& realm, const Napi::Value& wire,
                                               bool isCallback) {
  const Napi::Object description = recordFromJs(wire);
  const Napi::Array params = arrayFromJs(description["params"]);
  const uint32_t count = params.Length();
  if (count > kMaxParameters) throw core::invalidValue("The signature has too many parameters.");

  auto signature = std::make_shared<Signature>();
  signature->result = readParameter(realm, description["returns"], true);
  signature->throws = booleanFromJs(description["throws"]);
  signature->asCallee = {stringFromJs(description["subject"]), {}, signature->result.type};

  std::vector<Kind> kinds;
  for (uint32_t i = 0; i < count; i++) {
    const Parameter& parameter =
        signature->parameters.emplace_back(readParameter(realm, params[i], isCallback));
    if (parameter.type.kind == Kind::Void) throw core::invalidValue("A parameter cannot be void.");
    kinds.push_back(parameter.role == Role::In ? parameter.type.kind : Kind::Pointer);
    signature->asCallee.parameters.push_back(parameter.type);
  }
  if (signature->throws) kinds.push_back(Kind::Pointer);
  signature->interface = core::callInterface(signature->result.type.kind, kinds);
  return signature;
}

}  // namespace

std::shared_ptr<const Signature> Signature::fromJs(Realm& realm, const Napi::Value& description) {
  return readSignature(realm, description, false);
}

}  // namespace binding
