#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "tools/daemon/config/digest.h"
#include "tools/daemon/config/settings.h"

namespace retex::daemon {

/// Each includes the ones before it.
enum class Access : std::uint8_t { None, Read, Write };

/// In PEM.
struct TlsIdentity {
  std::string certificates;
  std::string key;
};

/// How the daemon proves who it is, and whom it lets in.
class Security {
 public:
  /// Reads the files that the settings name. Throws `Error`.
  explicit Security(const Settings& settings);

  [[nodiscard]] const std::optional<TlsIdentity>& tls() const { return tls_; }
  [[nodiscard]] bool needsToken() const { return writeToken_.has_value(); }
  /// The time that it takes tells nothing about the right tokens.
  [[nodiscard]] Access accessOf(std::string_view token) const;

 private:
  std::optional<TlsIdentity> tls_;
  std::optional<Digest> writeToken_;
  std::optional<Digest> readToken_;
};

}  // namespace retex::daemon
