// The addon's side of what lib/native/ declares. test/contract.test.js compares the two.
#include <vector>

#include "binding/call/signature.h"
#include "binding/registers.h"
#include "binding/section.h"
#include "core/define/content.h"
#include "core/define/script_plugin.h"
#include "core/loader/loader_api.h"
#include "core/object/diagnostics.h"
#include "core/thread/primitive.h"

namespace binding {
namespace {

struct Member {
  template <class Value>
  Member(const char* memberName, Value number)
      : name(memberName), value(static_cast<double>(number)) {}

  const char* name;
  double value;
};

// The tables of lib/native/enums.ts.
Napi::Object sharedEnums(Napi::Env env) {
  Napi::Object enums = Napi::Object::New(env);
  const auto add = [&](const char* name, std::initializer_list<Member> members) {
    Napi::Object table = Napi::Object::New(env);
    for (const Member& member : members) table[member.name] = member.value;
    enums[name] = table;
  };
  using core::Form;
  using core::define::Accumulator;
  using core::define::Request;
  using Primitive = core::threading::Kind;

  add("Register", {{"result", kResultRegister},
                   {"firstArgument", kFirstArgumentRegister},
                   {"handle", kHandleRegister},
                   {"property", kPropertyRegister},
                   {"propertyValue", kPropertyValueRegister},
                   {"fieldOffset", kFieldOffsetRegister},
                   {"fieldKind", kFieldKindRegister},
                   {"fieldValue", kFieldValueRegister}});
  add("Limit", {{"registers", Registers::kCount},
                {"parameters", kMaxParameters},
                {"items", core::kMaxItems}});
  add("Form", {{"plain", Form::Plain},
               {"fileName", Form::FileName},
               {"instance", Form::Instance},
               {"struct", Form::Struct},
               {"buffer", Form::Buffer},
               {"array", Form::Array},
               {"GList", Form::List},
               {"GSList", Form::SList},
               {"GPtrArray", Form::PtrArray},
               {"GArray", Form::GArray},
               {"GHashTable", Form::HashTable}});
  add("Role", {{"value", Role::Value},
               {"callback", Role::Callback},
               {"userData", Role::UserData},
               {"destroyNotify", Role::DestroyNotify}});
  add("Scope", {{"call", Scope::Call},
                {"async", Scope::Async},
                {"notified", Scope::Notified},
                {"forever", Scope::Forever}});
  add("Waiting", {{"never", Waiting::Never},
                  {"unlessDeadlocked", Waiting::UnlessDeadlocked},
                  {"always", Waiting::Always}});
  add("OpenFlag",
      {{"lazy", core::kOpenLazy}, {"global", core::kOpenGlobal}, {"renames", core::kOpenRenames}});
  add("LoadSpecFlag", {{"global", core::kLoadSpecGlobal},
                       {"entryGivesBoolean", core::kLoadSpecEntryGivesBoolean},
                       {"hostGivesModule", core::kLoadSpecHostGivesModule}});
  add("HostArgumentKind", {{"number", core::kHostNumber},
                           {"text", core::kHostText},
                           {"file", core::kHostFile},
                           {"error", core::kHostError}});
  add("TypeFlag", {{"classed", G_TYPE_FLAG_CLASSED},
                   {"instantiatable", G_TYPE_FLAG_INSTANTIATABLE},
                   {"derivable", G_TYPE_FLAG_DERIVABLE},
                   {"deepDerivable", G_TYPE_FLAG_DEEP_DERIVABLE},
                   {"abstract", G_TYPE_FLAG_ABSTRACT},
                   {"valueAbstract", G_TYPE_FLAG_VALUE_ABSTRACT},
                   {"final", G_TYPE_FLAG_FINAL}});
  add("Accumulator", {{"last", Accumulator::Last},
                      {"first", Accumulator::First},
                      {"true-handled", Accumulator::TrueHandled}});
  add("PluginRequest",
      {{"use", Request::Use}, {"unuse", Request::Unuse}, {"complete", Request::Complete}});
  add("LifeStage", {{"alive", core::LifeStage::Alive},
                    {"disposed", core::LifeStage::Disposed},
                    {"finalized", core::LifeStage::Finalized}});
  add("PrimitiveKind", {{"GMutex", Primitive::Mutex},
                        {"GRecMutex", Primitive::RecMutex},
                        {"GRWLock", Primitive::RWLock},
                        {"GCond", Primitive::Cond},
                        {"GOnce", Primitive::Once},
                        {"GPrivate", Primitive::Private},
                        {"GAsyncQueue", Primitive::Queue},
                        {"GThreadPool", Primitive::Pool},
                        {"GThread", Primitive::Thread}});
  add("OnceStatus", {{"notcalled", G_ONCE_STATUS_NOTCALLED},
                     {"progress", G_ONCE_STATUS_PROGRESS},
                     {"ready", G_ONCE_STATUS_READY}});
  return enums;
}

Napi::Array namesToJs(Napi::Env env, const std::vector<const char*>& names) {
  Napi::Array list = Napi::Array::New(env);
  for (const char* name : names) list[list.Length()] = name;
  return list;
}

Napi::Value describe(const Call& call) {
  std::vector<const char*> hookNames;
  for (const Hook* hook = Hook::first; hook != nullptr; hook = hook->next) {
    hookNames.push_back(hook->name);
  }
  std::vector<const char*> kinds;
  for (int kind = 0; kind <= static_cast<int>(core::Kind::Foreign); kind++) {
    kinds.push_back(core::kindName(static_cast<core::Kind>(kind)));
  }
  Napi::Object contract = Napi::Object::New(call.env);
  contract["sections"] = namesToJs(call.env, Section::names());
  contract["hooks"] = namesToJs(call.env, hookNames);
  contract["kinds"] = namesToJs(call.env, kinds);
  contract["enums"] = sharedEnums(call.env);
  return contract;
}

const Section section("contract", [](Exports& exports) { exports.add<describe>("describe"); });

}  // namespace
}  // namespace binding
