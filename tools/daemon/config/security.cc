#include "tools/daemon/config/security.h"

#include <openssl/crypto.h>
#include <openssl/pem.h>

#include <algorithm>
#include <memory>

#include "parser/text/byte_reader.h"
#include "parser/text/characters.h"
#include "tools/daemon/config/files.h"

namespace retex::daemon {
namespace {

std::optional<Digest> readToken(const std::string& path) {
  if (path.empty()) return std::nullopt;
  const std::string text = readLocalFile(path);
  const std::string_view token = parser::trimmed(text);
  if (token.empty() || !std::ranges::all_of(token, [](char c) { return c > ' ' && c <= '~'; })) {
    parser::failInFile(path, "the file must hold one token: printable ASCII, without spaces");
  }
  return sha256(token);
}

/// The first object of its type in the text, or null. It never asks for a passphrase.
template <class Object>
std::shared_ptr<Object> readPem(const std::string& text, Object* (*read)(BIO*, Object**, pem_password_cb*, void*),
                                void (*release)(Object*)) {
  const std::shared_ptr<BIO> input(BIO_new_mem_buf(text.data(), static_cast<int>(text.size())), BIO_free);
  const auto noPassphrase = [](char*, int, int, void*) { return -1; };
  return {read(input.get(), nullptr, noPassphrase, nullptr), release};
}

/// gRPC would only say that it cannot listen.
TlsIdentity readIdentity(const std::string& certificateFile, const std::string& keyFile) {
  TlsIdentity identity{readLocalFile(certificateFile), readLocalFile(keyFile)};
  const auto certificate = readPem(identity.certificates, PEM_read_bio_X509, X509_free);
  if (!certificate) parser::failInFile(certificateFile, "the file holds no certificate in PEM");
  const auto key = readPem(identity.key, PEM_read_bio_PrivateKey, EVP_PKEY_free);
  if (!key) parser::failInFile(keyFile, "the file holds no private key in PEM, or one that needs a passphrase");
  if (X509_check_private_key(certificate.get(), key.get()) != 1) {
    parser::failInFile(keyFile, "this is not the key of the certificate in " + certificateFile);
  }
  return identity;
}

}  // namespace

Security::Security(const Settings& settings)
    : writeToken_(readToken(settings.tokenFile)), readToken_(readToken(settings.readTokenFile)) {
  if (readToken_ && readToken_ == writeToken_) {
    parser::failInFile(settings.readTokenFile, "the read-only token must differ from the other one");
  }
  if (!settings.certificateFile.empty()) tls_ = readIdentity(settings.certificateFile, settings.keyFile);
}

Access Security::accessOf(std::string_view token) const {
  if (!needsToken()) return Access::Write;
  // Digests have one length, so that of the token stays secret too.
  const Digest given = sha256(token);
  const auto matches = [&](const std::optional<Digest>& known) {
    return known && CRYPTO_memcmp(given.data(), known->data(), given.size()) == 0;
  };
  if (matches(writeToken_)) return Access::Write;
  return matches(readToken_) ? Access::Read : Access::None;
}

}  // namespace retex::daemon
