// The JavaScript functions that the addon calls. lib/native/hooks.ts has their parameters.
#pragma once

#include <utility>

namespace binding {

// Each one adds itself to a list, which the contract's test compares with the TypeScript side.
struct Hook {
  explicit Hook(const char* hookName) noexcept : name(hookName), next(std::exchange(first, this)) {}

  static inline const Hook* first = nullptr;
  const char* const name;
  const Hook* const next;
};

namespace hooks {
inline const Hook kMakeError("makeError");
inline const Hook kCombineErrors("combineErrors");
inline const Hook kMakeGError("makeGError");
inline const Hook kMakeWrapper("makeWrapper");
inline const Hook kSetHandle("setHandle");
inline const Hook kKeepInPlace("keepInPlace");
inline const Hook kAppendItems("appendItems");
}  // namespace hooks

}  // namespace binding
