// The guard's inner interface: guard.cc leads calls here, and guard_types.cc serves those on types.
#pragma once

#include "core/loader/image.h"

namespace core {

// Every guarded function takes and gives only pointers and integers, each in a word of its own.
using Word = void*;

struct GuardedCall;

struct Hook {
  const char* name;
  unsigned arity;
  Word (*serve)(GuardedCall&);
  int nameArgument = -1;  // the type's name
  int keptArgument = -1;  // a pointer into a library, which GLib keeps
  // A bit for each argument that GLib keeps, and that counts only if it points into the caller.
  unsigned ownArguments = 0;
};

struct GuardedCall {
  static constexpr unsigned kMaxArity = 9;

  const Hook& hook;
  Image& caller;
  void* original;
  Word words[kMaxArity];

  template <class T>
  T argument(int index) const {
    return reinterpret_cast<T>(words[index]);
  }
  // Calls GLib with `words`.
  Word forward() const;
};

Word registerStaticType(GuardedCall& call);
Word registerTypeWithInfo(GuardedCall& call);
Word registerModuleType(GuardedCall& call);
Word registerModuleEnum(GuardedCall& call);
Word registerModuleFlags(GuardedCall& call);
Word addModuleInterface(GuardedCall& call);
Word findTypeByName(GuardedCall& call);

}  // namespace core
