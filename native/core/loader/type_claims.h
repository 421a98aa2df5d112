// Who registered which type, and under what name. Everything here is under the state lock.
#pragma once

#include <glib-object.h>

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "core/loader/image.h"

namespace core {

// A type name that a guarded library has taken. Like the type, it lasts for ever.
struct Claim {
  std::string declared;         // in the C source
  std::string name;             // in GLib
  GType type = G_TYPE_INVALID;  // until GLib has answered
  std::optional<Failure> conflict;

  Image* owner = nullptr;
  guint64 mapping = 0;  // the owner's serial at the time
  std::string path;
  std::string lineage;

  // For a type of a GTypeModule.
  GTypeModule* module = nullptr;
  const Image* definer = nullptr;  // that both registered it and has its code, if one did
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
// Records GLib's answer, which is 0 if it refused the type. The claim is then gone.
void settleClaim(Claim& claim, GType type);
// Lists another's type among those of `user`, which asked for it too.
void shareClaim(Claim& claim, const Image& user);
// For a type that was registered where the guard could not see it.
void adoptType(Image& owner, GType type);
// Tells the owner and, where no load is there to find it, the call in progress.
void announceConflict(const Claim& claim);

// Makes every later use of the type fail.
void spoilType(GType type, const Failure& failure);
// Throws if the type is spoilt, or its library has a conflict that nobody accepted. Takes the lock.
void checkTypeIsSound(GType type);

}  // namespace core
