// Who registered which type, and under what name. Everything here is under the state lock.
#pragma once

#include <glib-object.h>

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "core/loader/image.h"

namespace core {

// A type name that a library has taken since the guard was put in place. Like the type, it lasts
// for ever.
struct Claim {
  std::string declared;         // in the C source
  std::string name;             // in GLib
  GType type = G_TYPE_INVALID;  // until GLib has answered
  std::optional<Failure> conflict;
  std::optional<Failure> rejection;  // if `type` is only a stand-in

  Image* owner = nullptr;
  guint64 mapping = 0;  // the owner's serial at the time
  std::string path;
  std::string lineage;

  // For a type of a GTypeModule.
  GTypeModule* module = nullptr;
  guint64 definer = 0;  // the serial of the library that both registered it and has its code
  GType parent = G_TYPE_INVALID;
  GTypeFlags flags{};
  guint16 classSize = 0;
  guint16 instanceSize = 0;
  bool isCurrent = false;  // the module's latest load registered it

  void setOwner(Image& image);
};

// What has been registered with one GTypeModule.
struct ModuleClaims {
  bool isOurs = false;
  Image* loading = nullptr;  // the library whose entry point is running
  std::vector<Claim*> types;
  // By instance type and interface: whether the latest load added it.
  std::map<std::pair<GType, GType>, bool> interfaces;
};

ModuleClaims& claimsOf(GTypeModule* module);
// In the order of registration, for the image's present mapping.
const std::vector<Claim*>& claimsOf(const Image& image);
Claim* findClaim(const std::string& name);

// Reserves `declared` for `owner` or, if that is taken, the first free "declared+N". Unless an
// earlier version of the same plugin took it, that is a conflict.
Claim& claimName(Image& owner, const std::string& declared);
// Records that GLib would not register the type. `problem` says why, if we know.
void reject(Claim& claim, const char* problem);
// Records GLib's answer, which is 0 if it refused the type. The claim is then gone. Gives what
// reportToCaller() must be told, if no load is there to find it.
std::optional<Failure> settleClaim(Claim& claim, GType type);
// Without the state lock.
void reportToCaller(const Failure& failure);
// Lists another's type among those of `user`, which asked for it too.
void shareClaim(Claim& claim, const Image& user);
// For a type that was registered before the guard was in place.
void adoptType(Image& owner, GType type);
// Also for the types that it has registered so far.
void setLineage(Image& image, const std::string& lineage);
// The owner of the types for which no library can be found.
Image& unknownOwner();
bool isValidTypeName(const char* name);

// Makes every later use of the type fail.
void spoilType(GType type, const Failure& failure);
// Throws if the type is spoilt, or its library has a conflict that nobody accepted. Takes the lock.
void checkTypeIsSound(GType type);

}  // namespace core
