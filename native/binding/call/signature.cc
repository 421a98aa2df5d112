#include "binding/call/signature.h"

#include <algorithm>

#include "binding/resource.h"
#include "binding/type_table.h"
#include "core/object/type_class.h"
#include "core/value/call_interface.h"

namespace binding {
namespace {

using core::CType;
using core::Form;
using core::Kind;

// What is absent from a description is false, zero or none.
class Description {
 public:
  explicit Description(const Napi::Value& wire) : fields_(recordFromJs(wire)) {}

  Napi::Value operator[](const char* key) const { return fields_.Get(key); }
  bool has(const char* key) const { return !fields_.Get(key).IsUndefined(); }
  bool flag(const char* key) const { return fields_.Get(key).ToBoolean(); }
  uint32_t number(const char* key) const { return has(key) ? uint32FromJs(fields_.Get(key)) : 0; }
  int index(const char* key) const {
    return has(key) ? static_cast<int>(checkIndex(number(key), kMaxParameters + 1)) : kNone;
  }

 private:
  Napi::Object fields_;
};

void readStruct(Realm& realm, const Description& wire, CType& type) {
  type.structSize = wire.number("structSize");
  type.isView = wire.flag("isView");
  if (wire.has("free")) type.free = resourceFromJs<core::Symbol>(wire["free"]);
  if (wire.has("members")) type.members = stringFromJs(wire["members"]);
  if (!wire.has("fields")) return;
  const Napi::Array fields = arrayFromJs(wire["fields"]);
  for (uint32_t i = 0; i < fields.Length(); i++) {
    const Description field(fields[i]);
    type.fields.push_back({field.number("offset"), cTypeFromJs(realm, field["type"])});
    if (!field.has("length")) continue;
    const Description length(field["length"]);
    type.fields.back().lengthKind = cTypeFromJs(realm, length["type"])->type.kind;
    type.fields.back().lengthOffset = length.number("offset");
  }
}

void readContainer(Realm& realm, const Description& wire, CType& type) {
  type.item = cTypeFromJs(realm, wire["item"]);
  if (type.form == Form::HashTable) type.key = cTypeFromJs(realm, wire["key"]);
  type.fixedSize = wire.number("fixedSize");
  type.hasLength = wire.flag("hasLength");
  type.zeroTerminated = wire.flag("zeroTerminated");
  if (type.form < Form::PtrArray || type.isOwned()) return;
  type.keptItem = core::ownedVersion(type.item);
  if (type.key) type.keptKey = core::ownedVersion(type.key);
}

std::shared_ptr<Signature> readSignature(Realm& realm, const Description& wire);

std::string identityOf(const Signature& signature) {
  std::string identity = signature.result.type->identity() + (signature.throws ? "!" : "");
  for (const Parameter& each : signature.parameters) {
    identity +=
        each.type->identity() + (each.callback ? '{' + identityOf(*each.callback) + '}' : "");
    for (const int fact : {static_cast<int>(each.role), static_cast<int>(each.isOut),
                           static_cast<int>(each.callerAllocates), each.input, each.length}) {
      identity += ' ' + std::to_string(fact);
    }
  }
  return identity;
}

Parameter readParameter(Realm& realm, const Description& wire) {
  Parameter parameter;
  parameter.type = cTypeFromJs(realm, wire["type"]);
  parameter.role = static_cast<Role>(wire.number("role"));
  parameter.isIn = wire.flag("isIn");
  parameter.isOut = wire.flag("isOut");
  parameter.callerAllocates = wire.flag("callerAllocates");
  parameter.input = wire.index("input");
  parameter.output = wire.index("output");
  parameter.inputIsRegister = wire.flag("inputIsRegister");
  parameter.outputIsRegister = wire.flag("outputIsRegister");
  parameter.length = wire.index("length");
  parameter.partner = wire.index("partner");
  if (parameter.role != Role::Callback) return parameter;
  parameter.scope = static_cast<Scope>(wire.number("scope"));
  const auto callback = readSignature(realm, Description(wire["callback"]));
  callback->trampolines =
      &core::Trampoline::Pool::named(identityOf(*callback), callback->interface);
  parameter.callback = callback;
  return parameter;
}

core::CallType callTypeOf(const Parameter& parameter) {
  const CType& type = *parameter.type;
  if (parameter.isOut) return {Kind::Pointer, {}};
  if (type.isInline) return {Kind::Void, type.members};
  return {type.isScalar() ? type.type.kind : Kind::Pointer, {}};
}

void count(Signature& signature, const Parameter& parameter) {
  if (parameter.input != kNone) signature.inputCount++;
  if (parameter.input != kNone && !parameter.inputIsRegister)
    signature.wireInputCount = signature.inputCount;
  if (parameter.output != kNone) signature.outputCount++;
  if (parameter.output != kNone && !parameter.outputIsRegister) signature.wireOutputCount++;
  signature.hasCallbacks |= parameter.role != Role::Value;
  signature.allocatesOutputs |= parameter.callerAllocates;
}

std::shared_ptr<Signature> readSignature(Realm& realm, const Description& wire) {
  const Napi::Array params = arrayFromJs(wire["params"]);
  if (params.Length() > kMaxParameters)
    throw core::invalidValue("The signature has too many parameters.");

  auto signature = std::make_shared<Signature>();
  signature->subject = stringFromJs(wire["subject"]);
  signature->throws = wire.flag("throws");
  signature->keepsArguments = wire.flag("keepsArguments");
  signature->result = readParameter(realm, Description(wire["returns"]));
  count(*signature, signature->result);

  std::vector<core::CallType> types;
  for (uint32_t i = 0; i < params.Length(); i++) {
    const Parameter& parameter =
        signature->parameters.emplace_back(readParameter(realm, Description(params[i])));
    count(*signature, parameter);
    types.push_back(callTypeOf(parameter));
  }
  if (signature->throws) types.push_back({Kind::Pointer, {}});

  const core::CallType result = callTypeOf(signature->result);
  const auto isInteger = [](const core::CallType& type) {
    return type.members.empty() && type.kind != Kind::Float && type.kind != Kind::Double;
  };
  const int variadicFrom = wire.index("variadicFrom");
  signature->interface = core::callInterface(result, types, variadicFrom);
  signature->isDirect = variadicFrom == kNone && types.size() <= kMaxDirectArguments &&
                        isInteger(result) && std::all_of(types.begin(), types.end(), isInteger);
  return signature;
}

}  // namespace

core::CTypeRef cTypeFromJs(Realm& realm, const Napi::Value& description) {
  const Description wire(description);
  auto type = std::make_shared<CType>();
  type->form = static_cast<Form>(wire.number("form"));
  type->type = realm.state<TypeTable>().at(wire["typeIndex"]).type;
  type->transfer = wire.flag("isOwned") ? core::Transfer::Full : core::Transfer::None;
  type->isInline = wire.flag("isInline");
  type->isFlat = wire.flag("isFlat");
  type->size = wire.number("size");
  // GType has no 16-bit integers.
  if (type->isNumber() && type->size == sizeof(gint16)) {
    type->type.kind = type->type.kind == Kind::Int32 ? Kind::Int16 : Kind::UInt16;
  }
  if (type->form == Form::Instance) core::prepareValueType(type->type.gtype);
  if (type->form == Form::Struct || type->isInline) readStruct(realm, wire, *type);
  if (type->form >= Form::Array) readContainer(realm, wire, *type);
  return type;
}

std::shared_ptr<const Signature> Signature::fromJs(Realm& realm, const Napi::Value& description) {
  return readSignature(realm, Description(description));
}

std::string Signature::subjectOf(const Parameter& parameter) const {
  if (&parameter == &result) return subject + ", result";
  return subject + ", parameter " + std::to_string(&parameter - parameters.data() + 1);
}

}  // namespace binding
