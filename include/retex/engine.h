#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "retex/batch.h"
#include "retex/columns.h"
#include "retex/demand.h"
#include "retex/error.h"
#include "retex/explanation.h"
#include "retex/extension.h"
#include "retex/outline.h"
#include "retex/trace.h"
#include "retex/value.h"

namespace retex {

/// Totals since the engine was made, and its present size.
struct Stats {
  std::uint64_t commits = 0;
  std::uint64_t refusedCommits = 0;
  std::uint64_t steps = 0;      ///< Matches of rules, made or unmade, and steps of transactions.
  std::uint64_t suspended = 0;  ///< Facts that a deletion took away, also for a moment.
  std::uint64_t rollbacks = 0;
  std::uint64_t calls = 0;
  std::uint64_t undos = 0;
  std::uint64_t facts = 0;
  std::uint64_t terms = 0;
  std::uint64_t rules = 0;
  std::uint64_t holdingInstances = 0;
  std::uint64_t waitingInstances = 0;
  std::uint64_t pausedInstances = 0;  ///< At an `async` call. They do not count as holding.
  std::uint64_t memos = 0;            ///< Goals and listings whose answers are kept.
  std::uint64_t memoBytes = 0;
  std::uint64_t questions = 0;  ///< Subgoals that were taken up.
};

struct Options {
  /// A commit that takes more steps is refused. 0: no limit.
  std::uint64_t maxSteps = 0;
  /// A commit during which the process's resident memory passes this many bytes is refused. 0: no limit.
  std::uint64_t maxMemory = 0;
  /// Called several times a second during a long commit, with the steps that it has taken. False refuses the commit.
  std::function<bool(std::uint64_t steps)> progress;
  /// `why` can tell of so many of the latest rollbacks.
  std::size_t rememberedRollbacks = 0;
  /// Measure each rule, for `Engine::profile`. Rules then share less work, so the whole is slower.
  bool profile = false;

  /// At most so many threads do the work. 0: every core for loading and plain rules, whose results do not depend on it,
  /// and one for linear rules, whose results can. Callbacks, builtins and transitions run on the caller's thread.
  unsigned threads = 0;

  // For Linear Meld:
  std::uint64_t seed = 0;
  std::map<std::string, std::string> constants;  ///< Each is an expression, and replaces any `const` of its name.
  std::vector<std::string> arguments;            ///< `@arg1` is the first.

  /// For each relation that has no `@memo`. Without it, backward and weighted rules are lazy, and forward rules eager.
  std::optional<MemoPolicy> memo;
  /// The memos of the questions that were asked longest ago are dropped while all take more bytes than this.
  std::uint64_t memoBudget = std::uint64_t{512} << 20;
  /// No rule of SNePSLOG concludes a function term that nests deeper.
  unsigned maxTermDepth = kUsualTermDepth;
  /// False has each backward rule ask for all its conditions at once. That only shows what their waiting saves.
  bool idleAntecedents = true;
};

/// A fact or an answer inside the engine. Valid only during the call that receives it.
class RowView {
 public:
  /// Appends the fact line, or an answer's values with tabs between them. No newline.
  virtual void appendTo(std::string& out) const = 0;
  /// The relation of an answer that is not a single pattern's is `?`.
  [[nodiscard]] virtual Fact toFact() const = 0;

 protected:
  ~RowView() = default;
};

using RowVisitor = std::function<void(const RowView& row)>;
using ChangeVisitor = std::function<void(bool added, const RowView& row)>;

/// Which facts to read. Triples that N-Triples cannot say are never selected, nor those that `hide` names. Lazy
/// relations are computed in full, unless their rules need arguments: only the pushed facts of those are selected.
struct Selection {
  bool includePushed = true;
  /// Names of relations, and predicates as IRIs or prefixed names. Empty: all.
  std::vector<std::string> only;
};

struct QueryOptions {
  /// At most so many answers. A search on demand stops once it has them, unless a later step could take one back. 0:
  /// all.
  std::uint64_t limit = 0;
  /// If set, subgoals are taken up one at a time in this order, and answers that are final come as they are found.
  /// Otherwise they are taken up in batches, which is faster.
  std::optional<Strategy> strategy;
  /// Gets a sentence for each subgoal that is taken up, and for each fact that answers one.
  std::function<void(std::string_view sentence)> trace;
  /// Told of each contradiction that the search meets, with both proofs, and if the answers may be incomplete.
  std::function<void(const Diagnostic& warning)> warn;
  /// Told first what the answers are made of, as by `Engine::columns`.
  std::function<void(const Columns& columns)> columns;
};

struct WatchOptions {
  /// False spares the listener the commits that do not reach its goal, and such commits then pay nothing for the watch.
  bool everyCommit = true;
};

struct CallEvent {
  enum class Kind : std::uint8_t {
    Applied,
    Refused,
    Undone,
    Started,       ///< In the daemon: an `async` call was begun.
    NeedsOutputs,  ///< In a dry run: an instance cannot go on without this call's outputs.
  };
  Kind kind = Kind::Applied;
  Call call;
};

struct Commit {
  std::uint64_t number = 0;  ///< From 0. A refused commit uses up its number.
  std::vector<Diagnostic> errors;
  std::vector<Diagnostic> warnings;
  std::vector<CallEvent> calls;      ///< In order. For a refused commit, those that restored the outside too.
  std::vector<std::string> printed;  ///< The lines of Jena's `print`.

  [[nodiscard]] bool accepted() const { return errors.empty(); }
};

/// The net changes of one commit. Valid only during the call that receives it.
class Delta {
 public:
  virtual void forEach(const ChangeVisitor& visit) const = 0;

 protected:
  ~Delta() = default;
};

/// Told of every commit, refused ones too. It may read facts, of lazy relations as far as a subscription
/// selects them, but not commit, query or subscribe.
/// An exception reaches the caller of `commit` after all listeners were told. The commit stands.
using Listener = std::function<void(const Commit& commit, const Delta& delta)>;
using SubscriptionId = std::uint64_t;

/// Rules, facts and transaction instances. Use an engine from one thread at a time. It never exits or prints.
class Engine {
 public:
  explicit Engine(Options options = {});
  Engine(Engine&& other) noexcept;
  Engine& operator=(Engine&& other) noexcept;
  /// Standing calls stay as they are.
  ~Engine();

  /// For rules that are loaded later. Throws `Error` if the name is taken.
  void registerBuiltin(Builtin builtin);
  /// Performs the external that a rule file declares with this name. Throws `Error` if the name has a transition.
  void registerTransition(std::string name, std::shared_ptr<Transition> transition);
  /// Performs every external that has no transition of its own. A call with neither refuses its commit.
  void setDefaultTransition(std::shared_ptr<Transition> transition);

  /// Applies all of the batch or none of it. Bad input is reported in the result, not thrown.
  Commit commit(const Batch& batch);

  void forEachFact(const Selection& selection, const RowVisitor& visit) const;
  [[nodiscard]] std::vector<Fact> facts(const Selection& selection = {}) const;
  [[nodiscard]] std::uint64_t count(const Selection& selection = {}) const;
  /// The distinct answers of a rule body, or the solutions of a SPARQL query. Throws `Error` for a bad goal or a passed
  /// limit.
  void query(std::string_view goal, const RowVisitor& visit);
  void query(std::string_view goal, const QueryOptions& options, const RowVisitor& visit);
  [[nodiscard]] std::vector<Fact> query(std::string_view goal);
  /// Names the arguments of the goal's answers, and evaluates nothing. Throws `Error` for a goal that it cannot read.
  [[nodiscard]] Columns columns(std::string_view goal) const;
  /// What `QueryOptions::warn` would be told if all predicates were asked for.
  [[nodiscard]] std::vector<Diagnostic> contradictions();
  /// Frees what earlier queries and listings have left of lazy relations. No answer changes.
  void flushMemos();

  /// Follows the selected facts from the next commit on.
  SubscriptionId subscribe(Selection selection, Listener listener);
  /// Follows a goal. The listener gets the present answers at once, as additions of the last commit. Throws as `query`.
  SubscriptionId watch(std::string_view goal, Listener listener);
  SubscriptionId watch(std::string_view goal, const WatchOptions& options, Listener listener);
  void unsubscribe(SubscriptionId subscription);

  /// Reads a fact line or a call, without checking it against a declaration. Throws `Error`.
  [[nodiscard]] Fact parse(const FactLine& line);
  [[nodiscard]] Outline outline() const;
  [[nodiscard]] Stats stats() const;

  /// A proof of the fact, or what keeps each rule from giving it. Throws `Error` for a bad fact or a passed limit.
  [[nodiscard]] Explanation why(const FactInput& fact);
  /// The outline with each node's tokens. Most are not stored, so this joins again, for a second or so at most.
  [[nodiscard]] Outline countTokens();
  /// Tells `listener` what each later commit does in the network. It counts tokens again and again, so it is slow.
  /// It replaces any earlier listener. An empty one ends the tracing, also from within the listener.
  void trace(std::function<void(const Commit& commit, const Trace& trace)> listener);
  /// In the order of the rules. Empty without `Options::profile`.
  [[nodiscard]] std::vector<RuleProfile> profile() const;

 private:
  class State;
  std::unique_ptr<State> state_;
};

/// Compiles rule files and reads data files, and runs nothing. Throws `Error` with every fault that it finds.
Outline compile(const std::vector<std::string>& paths, Options options = {});

}  // namespace retex
