#include "tools/daemon/rpc/why_stream.h"

#include <fmt/core.h>

#include <string>
#include <utility>
#include <vector>

#include "tools/daemon/rpc/failures.h"
#include "tools/daemon/rpc/reactors.h"
#include "tools/daemon/rpc/requests.h"
#include "tools/wire/reports.h"
#include "tools/wire/text.h"

namespace retex::daemon {
namespace {

/// Encodes the whole explanation before it sends any, so that a slow client never holds up the engine. Each step begins
/// when the one before has ended, so it needs no lock.
class WhyStream final : public SharedReactor<WhyStream, WhyReactor> {
 public:
  WhyStream(Backend& backend, const v1::WhyRequest& request)
      : backend_(backend), request_(request), queued_(backend.queuedBytes), held_(backend.answerBytes) {}

  void begin() {
    if (!queued_.take(request_.ByteSizeLong() + kBytesPerRequest)) return Finish(queueIsFull(backend_.queuedBytes));
    FactInput fact;
    try {
      fact = readFact(request_.fact(), [this] { return backend_.loadedTypes(); });
    } catch (const Error& error) {
      return Finish(failedCall(grpc::INVALID_ARGUMENT, messageOf(error)));
    }
    backend_.service.why(std::move(fact),
                         [self = shared_from_this()](const txn::Result<Explanation>& result) { self->answer(result); });
  }

 private:
  void answer(const txn::Result<Explanation>& result) {
    if (const auto* failure = std::get_if<txn::Failure>(&result)) return Finish(failedCall(*failure));
    if (encode(std::get<Explanation>(result))) return sendChunk();
    Finish({grpc::RESOURCE_EXHAUSTED, fmt::format("the answers of all open calls would pass their limit of {} MiB",
                                                  backend_.answerBytes.limit() / tools::kMebibyte)});
  }

  /// False if it is too large to hold.
  bool encode(const Explanation& explanation) {
    std::size_t bytes = 0;
    const auto endChunk = [&] {
      reply_.set_holds(explanation.holds);
      chunks_.push_back(reply_.SerializeAsString());
      reply_.Clear();
      return held_.take(std::exchange(bytes, 0));
    };
    for (const Explanation::Node& node : explanation.nodes) {
      if (bytes >= kChunkBytes && !endChunk()) return false;
      v1::WhyReply::Node& message = *reply_.add_nodes();
      wire::write(node, message);
      bytes += message.ByteSizeLong();
    }
    for (const std::string& sentence : explanation.sentences) {
      if (bytes >= kChunkBytes && !endChunk()) return false;
      reply_.add_sentences(wire::validText(sentence));
      bytes += sentence.size();
    }
    return endChunk();
  }

  void sendChunk() {
    reply_.ParseFromString(std::exchange(chunks_.at(sent_++), {}));
    if (sent_ == chunks_.size()) return StartWriteAndFinish(&reply_, {}, grpc::Status::OK);
    StartWrite(&reply_);
  }

  void OnWriteDone(bool ok) override { ok ? sendChunk() : Finish(grpc::Status::CANCELLED); }

  Backend& backend_;
  const v1::WhyRequest& request_;  ///< gRPC keeps it until the call is finished.
  Share queued_;
  Share held_;
  std::vector<std::string> chunks_;  ///< Serialized, which takes a fraction of a message's memory.
  std::size_t sent_ = 0;
  v1::WhyReply reply_;
};

}  // namespace

WhyReactor* openWhyStream(Backend& backend, const v1::WhyRequest& request) { return WhyStream::open(backend, request); }

}  // namespace retex::daemon
