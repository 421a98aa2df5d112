// Holds objects on their way from one JavaScript thread to another.
#pragma once

#include <string>

#include "core/base/owned.h"

namespace core {

// The token keeps the object alive, even after the calling thread has ended, until it is redeemed.
std::string depositObject(OwnedObject object);
// Null if the token is unknown or already redeemed.
OwnedObject redeemObject(const std::string& token);

}  // namespace core
