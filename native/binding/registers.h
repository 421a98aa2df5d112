// A few numbers that JavaScript and the addon both see. Passing a number through Node-API costs
// more than most property reads, so the hottest calls leave their arguments and results here.
//
// A call reads its arguments before any other code can run, and writes its result last.
#pragma once

#include <napi.h>

#include <cmath>

#include "binding/section.h"
#include "core/value/argument.h"

namespace binding {

// As `Register` in lib/native/enums.ts.
enum Register : size_t {
  kResultRegister = 0,
  kFirstArgumentRegister = 0,
  kHandleRegister = 0,
  kPropertyRegister = 1,
  kPropertyValueRegister = 2,
  kFieldOffsetRegister = 0,
  kFieldKindRegister = 1,
  kFieldValueRegister = 2,
};

class Registers {
 public:
  static constexpr size_t kCount = 40;

  explicit Registers(Realm& realm) {
    Napi::Float64Array array = Napi::Float64Array::New(realm.env, kCount);
    values_ = array.Data();
    array_ = realm.environment.createReference(array, true);
  }

  Napi::Value array(Napi::Env env) const {
    napi_value value = nullptr;
    check(env, napi_get_reference_value(env, array_, &value));
    return {env, value};
  }

  // Whether a double holds every value of this kind, and JavaScript expects no bigint.
  static bool fits(core::Kind kind) {
    return kind < core::Kind::Type && (kind < core::Kind::Int64 || kind > core::Kind::ULong32);
  }

  // The caller checks it against the size of its table.
  size_t index(size_t number) const { return static_cast<size_t>(integer(number)); }

  core::Cell read(size_t number, core::Kind kind) const {
    core::Cell cell{};
    if (kind == core::Kind::Double) {
      cell.real = values_[number];
    } else if (kind == core::Kind::Float) {
      cell.single = static_cast<gfloat>(values_[number]);
    } else {
      cell.integer = integer(number);
    }
    return cell;
  }

  static double toNumber(core::Kind kind, core::Cell cell) {
    return kind == core::Kind::Double  ? cell.real
           : kind == core::Kind::Float ? cell.single
                                       : static_cast<double>(cell.integer);
  }

  void writeResult(core::Kind kind, core::Cell cell) {
    values_[kResultRegister] = toNumber(kind, cell);
  }
  void writeResults(const double* numbers, size_t count) {
    for (size_t i = 0; i < count; i++) values_[kResultRegister + i] = numbers[i];
  }

 private:
  gint64 integer(size_t number) const {
    const double value = values_[number];
    if (G_UNLIKELY(!(std::fabs(value) <= G_MAXUINT32))) refuseIndex();
    return static_cast<gint64>(value);
  }

  double* values_;
  napi_ref array_;
};

}  // namespace binding
