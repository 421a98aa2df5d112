#pragma once

#include <stdexcept>
#include <string>
#include <utility>

namespace core {

// An error for the user. JavaScript sees a HostError with this code and message.
class Failure : public std::runtime_error {
 public:
  Failure(std::string code, const std::string& message)
      : std::runtime_error(message), code_(std::move(code)) {}

  const std::string& code() const { return code_; }

 private:
  std::string code_;
};

inline Failure invalidValue(const std::string& message) { return {"ERR_INVALID_VALUE", message}; }
inline Failure invalidState(const std::string& message) { return {"ERR_INVALID_STATE", message}; }

}  // namespace core
