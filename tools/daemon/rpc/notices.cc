#include "tools/daemon/rpc/notices.h"

#include <fmt/core.h>

#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "parser/text/characters.h"
#include "rete/program/schema.h"
#include "rete/terms/terms.h"
#include "tools/daemon/rpc/failures.h"
#include "tools/wire/facts.h"
#include "tools/wire/text.h"

namespace retex::daemon {
namespace {

std::optional<rete::Misfit> misfitOf(const Fact& call, const Outline& outline) {
  rete::Schema schema;
  for (const Outline::Declaration& declared : outline.declarations) {
    rete::Declaration declaration{.name = declared.name, .external = declared.external};
    for (const Outline::Column& column : declared.columns) {
      declaration.columns.push_back({column.name, rete::typeNamed(column.type).value(), column.output});
    }
    schema.declare(declaration);
  }
  rete::Terms terms;
  std::vector<rete::Term> inputs;
  inputs.reserve(call.arguments.size());
  for (const Value& input : call.arguments) inputs.push_back(terms.intern(input));
  return schema.conformCall(terms, call.relation, inputs);
}

class OpenNotice : public std::enable_shared_from_this<OpenNotice> {
 public:
  OpenNotice(Backend& backend, std::function<void(const v1::Noted&)> done)
      : backend_(backend), queued_(backend.queuedBytes), done_(std::move(done)) {}

  void begin(const v1::Notice& notice) {
    noted_.set_sequence(notice.sequence());
    if (!queued_.take(notice.ByteSizeLong() + kBytesPerRequest))
      return fail(queueIsFull(backend_.queuedBytes).error_message(), false);
    Batch batch;
    try {
      batch = batchOf(notice);
    } catch (const Error& error) {
      return fail(messageOf(error), true);
    }
    backend_.service.commit({.batch = std::move(batch)},
                            [self = shared_from_this()](const auto& result) { self->committed(result); });
  }

 private:
  Batch batchOf(const v1::Notice& notice) {
    if (!notice.has_revoke() && !notice.has_allow()) throw Error("the notice neither revokes nor allows");
    const v1::Call& call = notice.has_revoke() ? notice.revoke() : notice.allow();
    call_ = {call.name(), wire::read(call.inputs())};
    if (notice.has_allow()) return Batch().allow(call_);
    if (call.key().empty()) return Batch().revoke(call_);
    const std::optional<std::uint64_t> id = backend_.service.callOf(call.key());
    if (!id || *id == 0) throw Error(fmt::format("{} is not a key of this daemon", parser::inQuotes(call.key())));
    return Batch().revoke(call_, *id);
  }

  void committed(const txn::Result<txn::CommitReply>& result) {
    if (const auto* failure = std::get_if<txn::Failure>(&result)) return fail(*failure);
    if (std::get<txn::CommitReply>(result).commit.accepted()) return reply();
    // A notice outlives the refusal of its commit, unless the call itself was the fault.
    backend_.tasks.post([self = shared_from_this()] {
      self->backend_.service.outline([self](const txn::Result<Outline>& outline) { self->checkCall(outline); });
    });
  }

  void checkCall(const txn::Result<Outline>& outline) {
    if (const auto* failure = std::get_if<txn::Failure>(&outline)) return fail(*failure);
    if (const auto misfit = misfitOf(call_, std::get<Outline>(outline))) return fail(misfit->message, true);
    reply();
  }

  void fail(const txn::Failure& failure) { fail(failure.message, failure.kind == txn::Failure::Kind::Invalid); }

  void fail(std::string_view reason, bool permanent) {
    noted_.set_error(wire::clippedText(reason, kMaxReasonBytes));
    noted_.set_permanent(permanent);
    reply();
  }

  void reply() {
    backend_.tasks.post([self = shared_from_this()] { self->done_(self->noted_); });
  }

  Backend& backend_;
  Share queued_;
  std::function<void(const v1::Noted&)> done_;
  Fact call_;
  v1::Noted noted_;
};

}  // namespace

void beginNotice(Backend& backend, const v1::Notice& notice, std::function<void(const v1::Noted&)> done) {
  std::make_shared<OpenNotice>(backend, std::move(done))->begin(notice);
}

}  // namespace retex::daemon
