#include "tools/daemon/config/digest.h"

#include <openssl/evp.h>

#include <stdexcept>

namespace retex::daemon {

Digest sha256(std::string_view bytes) {
  // Looking the algorithm up takes longer than hashing a small request.
  static const EVP_MD* const kAlgorithm = EVP_MD_fetch(nullptr, "SHA256", nullptr);
  Digest digest{};
  if (EVP_Digest(bytes.data(), bytes.size(), digest.data(), nullptr, kAlgorithm, nullptr) != 1) {
    throw std::runtime_error("OpenSSL cannot compute SHA-256");
  }
  return digest;
}

}  // namespace retex::daemon
