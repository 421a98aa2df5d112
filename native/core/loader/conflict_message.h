#pragma once

#include <string>

#include "core/base/failure.h"

namespace core {

struct Clash {
  std::string type;
  std::string first;  // the path of the library that has the name, or a description of its owner
  std::string second;
  bool isFirstALibrary;
  bool isSecondOurs;  // the user opened it, or a library that is linked to it
};

// The error, with the remedies that fit.
Failure explainClash(const Clash& clash);

}  // namespace core
