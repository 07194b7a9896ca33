#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "rete/program/schema.h"
#include "retex/engine.h"
#include "txn/instances/world.h"

namespace retex::txn {

/// A call and what came of it. Both are compounds, so equal calls are equal terms.
struct CallRecord {
  Term call;
  Term outputs;          ///< None: the outside refused it.
  std::uint64_t id = 0;  ///< Of the application, while it stands.

  [[nodiscard]] bool sameAs(const CallRecord& other) const { return call == other.call && outputs == other.outputs; }
};

/// Makes and undoes external calls, and remembers those of the open commit, to restore the outside if it is refused.
class Outside {
 public:
  explicit Outside(rete::Terms& terms) : terms_(terms) {}

  void registerTransition(std::string name, std::shared_ptr<Transition> transition);
  void setDefaultTransition(std::shared_ptr<Transition> transition) { default_ = std::move(transition); }

  /// Calls and warnings go to `report` until the next `begin`.
  void begin(Commit& report);
  /// Throws `EvaluationError` if the transition is missing or throws, or if its outputs do not fit the declaration.
  CallRecord apply(const rete::Declaration& external, Term call);
  void undo(const CallRecord& record);

  struct Remade {
    CallRecord before;
    /// None: it no longer stands, although the outside has not refused it.
    std::optional<CallRecord> after;
  };
  /// Undoes the calls that the commit made, and makes again those that it undid.
  std::vector<Remade> restore(const rete::Schema& schema);

  [[nodiscard]] std::uint64_t applied() const { return applied_; }
  [[nodiscard]] std::uint64_t undone() const { return undone_; }

 private:
  [[nodiscard]] Transition* transitionFor(const std::string& name) const;
  [[nodiscard]] Call describe(const CallRecord& record) const;
  Term internOutputs(const rete::Declaration& external, const Call& call);
  void rollBack(Call call);
  Remade makeAgain(const rete::Schema& schema, const CallRecord& before);
  void warn(std::string message);

  rete::Terms& terms_;
  std::map<std::string, std::shared_ptr<Transition>> transitions_;
  std::shared_ptr<Transition> default_;
  Commit* report_ = nullptr;
  std::map<std::uint64_t, CallRecord> made_;       ///< By this commit, and still standing.
  std::map<std::uint64_t, CallRecord> takenBack_;  ///< They stood before this commit.
  std::uint64_t lastId_ = 0;
  std::uint64_t applied_ = 0;
  std::uint64_t undone_ = 0;
};

}  // namespace retex::txn
