#include "binding/section.h"

#include "core/base/allocation.h"

namespace binding {
namespace {

const Section* firstSection = nullptr;

[[noreturn]] void refuse(const char* expected) {
  throw core::invalidValue(std::string("Expected ") + expected + ", got another kind of value.");
}

}  // namespace

std::string stringFromJs(const Napi::Value& value) {
  if (!value.IsString()) refuse("a string");
  std::string text = value.As<Napi::String>().Utf8Value();
  if (text.find('\0') != std::string::npos) {
    throw core::invalidValue("Expected a string without NUL characters, got one with a NUL.");
  }
  return text;
}

uint32_t uint32FromJs(const Napi::Value& value) {
  const double number = numberFromJs(value);
  if (!(number >= 0 && number <= G_MAXUINT32) || static_cast<uint32_t>(number) != number) {
    refuse("an unsigned 32-bit integer");
  }
  return static_cast<uint32_t>(number);
}

double numberFromJs(const Napi::Value& value) {
  double number = 0;
  if (napi_get_value_double(value.Env(), value, &number) != napi_ok) refuse("a number");
  return number;
}

bool booleanFromJs(const Napi::Value& value) {
  bool flag = false;
  if (napi_get_value_bool(value.Env(), value, &flag) != napi_ok) refuse("a boolean");
  return flag;
}

Napi::Array arrayFromJs(const Napi::Value& value) {
  if (!value.IsArray()) refuse("an array");
  return value.As<Napi::Array>();
}

Napi::Object recordFromJs(const Napi::Value& value) {
  if (!value.IsObject()) refuse("an object");
  return value.As<Napi::Object>();
}

void refuseIndex() { refuse("a native handle of gobject-host"); }

Napi::Value stringToJs(Napi::Env env, const char* text) {
  // V8's limit, which it applies to the bytes and not to the characters.
  constexpr size_t kMaxLength = (size_t{1} << 29) - 24;
  if (text == nullptr) return env.Null();
  const size_t length = std::strlen(text);
  if (G_UNLIKELY(length > kMaxLength)) {
    throw core::invalidValue("C gave a string of " + std::to_string(length) +
                             " bytes, and JavaScript's limit is " + std::to_string(kMaxLength) +
                             ". Declare it as an array of 'guint8'.");
  }
  core::checkMemoryFor(2 * length);
  return Napi::String::New(env, text, length);
}

void Exports::addCallback(const char* name, napi_callback callback) {
  napi_value function = nullptr;
  check(realm.env,
        napi_create_function(realm.env, name, NAPI_AUTO_LENGTH, callback, &realm, &function));
  object.Set(name, function);
}

Section::Section(const char* name, Install install) noexcept
    : name_(name), install_(install), next_(std::exchange(firstSection, this)) {}

Napi::Object Section::load(Realm& realm, const std::string& name) {
  for (const Section* section = firstSection; section != nullptr; section = section->next_) {
    if (name != section->name_) continue;
    Exports exports(realm, Napi::Object::New(realm.env));
    section->install_(exports);
    return exports.object;
  }
  throw core::invalidState("The addon has no section '" + name + "'. Rebuild gobject-host.");
}

std::vector<const char*> Section::names() {
  std::vector<const char*> names;
  for (const Section* section = firstSection; section != nullptr; section = section->next_) {
    names.push_back(section->name_);
  }
  return names;
}

}  // namespace binding
