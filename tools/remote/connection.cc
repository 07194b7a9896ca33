#include "tools/remote/connection.h"

#include <fmt/core.h>
#include <grpc/support/log.h>
#include <grpcpp/create_channel.h>
#include <grpcpp/security/credentials.h>

#include <algorithm>
#include <cstdlib>

#include "parser/text/byte_reader.h"
#include "parser/text/characters.h"
#include "tools/cli/flags.h"
#include "tools/common/program.h"
#include "tools/remote/file_bytes.h"

namespace retex::remote {
namespace {

bool mentions(std::string_view text, std::string_view part) { return text.find(part) != std::string_view::npos; }

/// gRPC resets a stream in this way when its buffers are full.
bool overflowsBuffers(const grpc::Status& failure) {
  return failure.error_code() == grpc::StatusCode::RESOURCE_EXHAUSTED &&
         mentions(failure.error_message(), "RST_STREAM");
}

std::string readToken(const std::string& path) {
  std::string token(parser::trimmed(fileBytes(path)));
  if (token.empty()) parser::failInFile(path, "the file has no token in it");
  if (!std::ranges::all_of(token, [](char c) { return c >= ' ' && c <= '~'; })) {
    parser::failInFile(path, "a token is one line of printable ASCII");
  }
  return token;
}

std::shared_ptr<grpc::ChannelCredentials> tlsCredentials() {
  grpc::SslCredentialsOptions options;
  if (!FLAGS_tls_ca.empty()) {
    options.pem_root_certs = fileBytes(FLAGS_tls_ca);
    if (!mentions(options.pem_root_certs, "-----BEGIN CERTIFICATE-----")) {
      parser::failInFile(FLAGS_tls_ca, "the file has no PEM certificate in it");
    }
  }
  return grpc::SslCredentials(options);
}

grpc::ChannelArguments channelArguments(bool loopback) {
  constexpr int kFirstRetryMs = 100;
  constexpr int kLongestRetryMs = 1000;
  // Pings find a daemon whose machine has gone without closing the connection.
  constexpr int kPingMs = 30'000;
  grpc::ChannelArguments arguments;
  arguments.SetMaxReceiveMessageSize(-1);
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, kFirstRetryMs);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, kLongestRetryMs);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, kPingMs);
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);
  arguments.SetInt(GRPC_ARG_SERVICE_CONFIG_DISABLE_RESOLUTION, 1);
  // Through a proxy, a token in clear would leave the machine.
  if (loopback) arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  return arguments;
}

void silenceGrpcLog() {
  if (std::getenv("GRPC_VERBOSITY") != nullptr) return;  // NOLINT(concurrency-mt-unsafe)
  gpr_set_log_function([](gpr_log_func_args*) {});
}

}  // namespace

Connection::Connection() : address_(tools::serverAddress()), tls_(FLAGS_tls || !FLAGS_tls_ca.empty()) {
  if (tls_ && FLAGS_insecure) throw tools::UsageError("--insecure does not go with --tls or --tls-ca");
  if (!FLAGS_token_file.empty()) {
    if (!tls_ && !address_.loopback && !FLAGS_insecure) {
      throw tools::UsageError(fmt::format(
          "the token would go in clear to {}, which is not loopback; pass --tls or --tls-ca, or else --insecure",
          address_.text));
    }
    authorization_ = "Bearer " + readToken(FLAGS_token_file);
  }
  silenceGrpcLog();
  const auto credentials = tls_ ? tlsCredentials() : grpc::InsecureChannelCredentials();
  stub_ = v1::Retex::NewStub(
      grpc::CreateCustomChannel("dns:///" + address_.text, credentials, channelArguments(address_.loopback)));
}

std::unique_ptr<grpc::ClientContext> Connection::newContext() const {
  auto context = std::make_unique<grpc::ClientContext>();
  if (!authorization_.empty()) context->AddMetadata("authorization", authorization_);
  return context;
}

std::string Connection::explain(const grpc::Status& failure) const {
  const std::string whole = failure.error_message();
  std::string message = whole.substr(0, whole.find('\n'));
  if (isUnreachable(failure)) return fmt::format("cannot reach {}: {}", address_.text, explainUnreachable(message));
  if (overflowsBuffers(failure)) return "the request is too large for the memory that the daemon has for requests";
  if (isTooLarge(failure)) {
    return fmt::format("the request is past the daemon's --max-message: {}", parser::lowerCase(message));
  }
  switch (failure.error_code()) {
    case grpc::StatusCode::UNAVAILABLE:
      return fmt::format("{} is no longer available: {}", address_.text, message);
    case grpc::StatusCode::UNAUTHENTICATED:
      return authorization_.empty()
                 ? fmt::format("{} needs a token; pass --token-file", address_.text)
                 : fmt::format("{} does not accept the token in {}", address_.text, FLAGS_token_file);
    case grpc::StatusCode::PERMISSION_DENIED:
      return fmt::format("the token in {} does not allow this: {}", FLAGS_token_file, message);
    case grpc::StatusCode::UNIMPLEMENTED:
      return fmt::format("{} does not have this call: it is not retexd, or an older one", address_.text);
    default:
      return message.empty() ? fmt::format("the call failed with status {}", static_cast<int>(failure.error_code()))
                             : message;
  }
}

/// gRPC tells the cause only in text: a chain of causes with colons between them.
std::string Connection::explainUnreachable(std::string_view message) const {
  const std::string text = parser::lowerCase(message);
  if (mentions(text, "dns resolution failed")) return "its name does not resolve";
  if (mentions(text, "peer name")) return "its certificate is for another name";
  if (mentions(text, "handshake"))
    return "the TLS handshake failed; it has no TLS, or a certificate that is not trusted";
  if (mentions(text, "socket closed") || mentions(text, "reset by peer")) {
    return tls_ ? "it closed the connection" : "it closed the connection; if it uses TLS, pass --tls or --tls-ca";
  }
  const std::size_t last = text.rfind(": ");
  return last == std::string::npos ? text : text.substr(last + 2);
}

void Connection::report(tools::Console& console, const grpc::Status& failure) const {
  const std::string message = failure.error_message();
  const bool isDiagnostic = failure.error_code() == grpc::StatusCode::INVALID_ARGUMENT &&
                            (message.starts_with("error: ") || mentions(message, ": error: "));
  console.report(isDiagnostic ? message : "retex: error: " + explain(failure));
}

bool isUnreachable(const grpc::Status& failure) {
  const std::string message = failure.error_message();
  return failure.error_code() == grpc::StatusCode::UNAVAILABLE &&
         (message.starts_with("failed to connect") || message.starts_with("DNS resolution failed"));
}

bool isLost(const grpc::Status& failure) {
  const grpc::StatusCode code = failure.error_code();
  return code == grpc::StatusCode::UNAVAILABLE || code == grpc::StatusCode::CANCELLED ||
         code == grpc::StatusCode::UNKNOWN || code == grpc::StatusCode::INTERNAL;
}

bool isTooLarge(const grpc::Status& failure) {
  return overflowsBuffers(failure) || (failure.error_code() == grpc::StatusCode::RESOURCE_EXHAUSTED &&
                                       mentions(failure.error_message(), "message larger than max"));
}

const std::string& requireUtf8(const std::string& text, std::string_view what) {
  if (parser::validUtf8Length(text) < text.size()) throw tools::UsageError(fmt::format("{} is not valid UTF-8", what));
  return text;
}

}  // namespace retex::remote
