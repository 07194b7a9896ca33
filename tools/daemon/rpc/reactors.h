#pragma once

#include <grpcpp/support/server_callback.h>

#include <memory>
#include <utility>

namespace retex::daemon {

/// The reactor of a stream that other threads also reach. It lives until both the call and they are done with it.
/// gRPC never runs a reaction inside the method that starts an operation, so those may be called under a lock.
template <class Stream, class Reactor>
class SharedReactor : public Reactor, public std::enable_shared_from_this<Stream> {
 public:
  /// Makes a `Stream`, and calls its `begin` once it can be shared.
  template <class... Arguments>
  static Reactor* open(Arguments&&... arguments) {
    const auto stream = std::make_shared<Stream>(std::forward<Arguments>(arguments)...);
    stream->heldByCall_ = stream;
    stream->begin();
    return stream.get();
  }

 private:
  void OnDone() final { const std::shared_ptr<Stream> last = std::move(heldByCall_); }

  std::shared_ptr<Stream> heldByCall_;
};

/// The reactor of a stream that fails before it begins.
template <class Reactor>
class FailedStream final : public SharedReactor<FailedStream<Reactor>, Reactor> {
 public:
  explicit FailedStream(grpc::Status status) : status_(std::move(status)) {}
  void begin() { this->Finish(status_); }

 private:
  grpc::Status status_;
};

}  // namespace retex::daemon
