#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "rete/program/schema.h"
#include "retex/engine.h"
#include "txn/instances/world.h"
#include "txn/outside/transitions.h"

namespace retex::txn {

/// A call and what came of it. Both are compounds, so equal calls are equal terms.
struct CallRecord {
  Term call;
  Term outputs;          ///< None: it was refused, or, if it stands, its outcome is not known.
  std::uint64_t id = 0;  ///< Of the application, while it stands.
  bool async = false;
  bool pending = false;  ///< Its answer is still to come.

  [[nodiscard]] bool sameAs(const CallRecord& other) const {
    return call == other.call && outputs == other.outputs && pending == other.pending;
  }
};

/// Makes and undoes external calls, and remembers those of the open commit, to restore the outside if it is refused.
class Outside {
 public:
  /// Gives the calls that the instance of a rolled-back call built on.
  using Beneath = std::function<std::vector<std::uint64_t>(std::uint64_t call)>;

  explicit Outside(rete::Terms& terms) : terms_(terms) {}

  [[nodiscard]] Transitions& transitions() { return transitions_; }
  /// In place of the transitions. Gives the one before it.
  Courier* setCourier(Courier* courier) { return std::exchange(courier_, courier); }
  void setBeneath(Beneath beneath) { beneath_ = std::move(beneath); }
  [[nodiscard]] bool isRemote() const { return courier_->isRemote(); }

  /// Calls and warnings go to `report` until the next `begin`.
  void begin(Commit& report);
  [[nodiscard]] const Commit& report() const { return *report_; }
  /// Why the call, or any call of the external, cannot be made now: a string, or no term.
  Term obstacleTo(Term call);
  Term obstacleTo(const std::string& external) { return obstacleTerm(courier_->obstacleTo(external)); }

  struct Answer {
    CallRecord record;
    Term obstacle;  ///< If set, the call neither stands nor was refused.
  };
  /// `previous` is the instance's call before this one, or 0. Throws `EvaluationError` if a transition is missing or
  /// throws, or if its outputs do not fit the declaration.
  Answer apply(const rete::Declaration& external, Term call, std::uint64_t previous);
  void undo(const CallRecord& record, std::uint64_t previous);
  /// The outputs of an `async` call as a term, or none if they do not fit and the courier has been told.
  Term acceptOutputs(const rete::Declaration& external, const Call& answered);
  /// Reports the answer to an `async` call.
  void noteAnswer(const CallRecord& record);

  struct Remade {
    CallRecord before;
    /// None: it no longer stands, although the outside has not refused it.
    std::optional<CallRecord> after;
  };
  /// Undoes the calls that the commit made, and makes again those that it undid.
  std::vector<Remade> restore(const rete::Schema& schema);

  /// The call as its transition gets it.
  [[nodiscard]] Call request(const rete::Declaration& external, const CallRecord& record) const;
  [[nodiscard]] Term termOf(const Call& call);
  [[nodiscard]] std::uint64_t lastId() const { return lastId_; }
  void skipIdsUpTo(std::uint64_t id) { lastId_ = std::max(lastId_, id); }

  struct Totals {
    std::uint64_t applied = 0;
    std::uint64_t undone = 0;
  };
  Totals totals;

 private:
  [[nodiscard]] Call describe(const CallRecord& record) const;
  [[nodiscard]] Courier::Context contextOf(std::uint64_t id, bool async, std::uint64_t previous) const;
  Term obstacleTerm(const std::string& text) { return text.empty() ? Term() : terms_.string(text); }
  Term internOutputs(const rete::Declaration& external, const Call& call);
  Answer pass(const rete::Declaration& external, CallRecord record, Call call, std::uint64_t previous);
  Answer giveUp(const CallRecord& record, const Call& call, const std::string& cause, std::uint64_t previous);
  void rollBack(Call call, bool async, std::uint64_t previous);
  Remade makeAgain(const rete::Schema& schema, const CallRecord& before);
  void warn(std::string message);

  rete::Terms& terms_;
  Transitions transitions_;
  Courier* courier_ = &transitions_;
  Beneath beneath_;
  Commit* report_ = nullptr;
  std::map<std::uint64_t, CallRecord> made_;       ///< By this commit, and still standing.
  std::map<std::uint64_t, CallRecord> takenBack_;  ///< They stood before this commit.
  std::uint64_t lastId_ = 0;
};

}  // namespace retex::txn
