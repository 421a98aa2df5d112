// Native things that JavaScript holds by an opaque value, and that are not on a hot path.
#pragma once

#include <napi.h>

#include <memory>
#include <typeinfo>

namespace binding {

Napi::Value wrapResource(Napi::Env env, std::shared_ptr<void> resource, const std::type_info& type);
std::shared_ptr<void> unwrapResource(const Napi::Value& value, const std::type_info& type);

// JavaScript's share ends when the value is collected or disposed of, or when its thread ends.
// The realm may be gone by then, so T's destructor must not touch it.
template <class T>
Napi::Value resourceToJs(Napi::Env env, std::shared_ptr<T> resource) {
  return wrapResource(env, std::move(resource), typeid(T));
}

// Throws for anything but a live resource of exactly this type.
template <class T>
std::shared_ptr<T> resourceFromJs(const Napi::Value& value) {
  return std::static_pointer_cast<T>(unwrapResource(value, typeid(T)));
}

// For a hot path whose caller is sure that `value` is a resource of this addon. It skips that
// check.
const std::shared_ptr<void>& knownResource(const Napi::Value& value, const std::type_info& type);

// A share in a live resource of any type.
std::shared_ptr<void> shareResource(const Napi::Value& value);

// Tells the garbage collector how many bytes JavaScript's share keeps alive, until that share ends.
void setExternalSize(const Napi::Value& value, int64_t bytes);

// Ends JavaScript's share now. Doing so twice is harmless.
void disposeResource(const Napi::Value& value);

}  // namespace binding
