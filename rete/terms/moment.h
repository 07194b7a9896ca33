#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <string_view>

namespace retex::rete {

/// The start of an `xsd:dateTime`, `date`, `time`, `gYear` or one of their kin. It views the text that it was read
/// from.
struct Moment {
  std::string_view type;      ///< The datatype's local name. A `dateTimeStamp` is a `dateTime`.
  std::int64_t seconds = 0;   ///< Since 1970 in UTC. A moment without a zone counts as UTC.
  std::string_view fraction;  ///< The digits of a part of a second, without zeros at the end.
  bool zoned = false;

  /// Nothing for another datatype or an ill-formed literal.
  static std::optional<Moment> read(std::string_view lexicalForm, std::string_view datatype);
  static bool isMomentType(std::string_view datatype);

  /// Compares this instant, moved by `shift` seconds, with the other.
  [[nodiscard]] std::strong_ordering compare(const Moment& other, std::int64_t shift = 0) const {
    return seconds + shift != other.seconds ? seconds + shift <=> other.seconds : fraction <=> other.fraction;
  }
};

}  // namespace retex::rete
