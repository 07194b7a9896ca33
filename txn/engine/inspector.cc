#include "txn/engine/inspector.h"

#include <set>
#include <utility>

#include "txn/insight/explainer.h"
#include "txn/insight/token_count.h"

namespace retex::txn {

void Inspector::query(std::string_view goal, const RowVisitor& visit, const QueryOptions& options) {
  using Kind = rete::Goal::Kind;
  const Parts::Busy busy(parts_);
  rete::Query query = parts_.rules.read(goal);
  if (options.columns) options.columns(parts_.rules.columnsOf(query));
  Inquiry inquiry(parts_.world, options, visit);
  Doubts doubts;
  parts_.questions.ask(parts_.rules.questionOf(std::move(query), inquiry.followsSearch() ? Kind::Query : Kind::Lookup),
                       inquiry, [&](const Reader::Use& use) {
                         inquiry.finish(Reader(parts_.world, parts_.rules.compiled(), use));
                         if (options.warn) doubts = doubtsMet(parts_.world, parts_.rules.compiled().schema, use);
                         // A memo would hide them from the next asker.
                         return doubts.contradictionCount == 0;
                       });
  for (const Diagnostic& warning : describe(doubts)) options.warn(warning);
  parts_.collectGarbageIfDue();
}

void Inspector::read(const Selection& selection, const std::function<void(const Reader&)>& visit) {
  const auto look = [&] {
    visit(Reader(parts_.world, parts_.rules.compiled(), selection));
    return true;
  };
  if (parts_.isBusy()) return static_cast<void>(look());  // A listener may read.
  const Parts::Busy busy(parts_);
  parts_.questions.list(selection, look);
}

void Inspector::forEachFact(const Selection& selection, const RowVisitor& visit) {
  read(selection, [&](const Reader& reader) { reader.forEachVisible(visit); });
}

std::uint64_t Inspector::count(const Selection& selection) {
  std::uint64_t total = 0;
  read(selection, [&](const Reader& reader) { total = reader.count(); });
  return total;
}

std::vector<Diagnostic> Inspector::contradictions() {
  if (!parts_.rules.compiled().schema.hasPredicates()) return {};
  const Parts::Busy busy(parts_);
  Doubts doubts;
  parts_.questions.list({}, [&] {
    doubts = allDoubts(parts_.world, parts_.rules.compiled().schema);
    return doubts.contradictionCount == 0;
  });
  return describe(doubts);
}

std::vector<Diagnostic> Inspector::describe(const Doubts& doubts) {
  return warningsOf(parts_.world.terms, doubts,
                    [this](const std::string& relation, const Values& values) { return explain(relation, values); });
}

Explanation Inspector::why(const FactInput& fact) {
  Explanation explanation;
  parts_.inspect([&] {
    const parser::ParsedFact asked = parts_.intake.readQuestion(fact);
    explanation = explain(std::string(asked.relation), Values(asked.arguments.begin(), asked.arguments.end()));
  });
  return explanation;
}

Explanation Inspector::explain(const std::string& relation, const Values& values) {
  Explanation explanation;
  std::set<rete::Call> wanted;
  bool complete = false;
  const auto look = [&] {
    Inquirer inquirer(parts_.world, parts_.rules.compiled(), wanted);
    explanation = Explainer(parts_.scheduler, parts_.rules.compiled(), parts_.rollbacks, inquirer)
                      .explain(parts_.world.store.relation(relation, values.size()), values);
    complete = inquirer.isComplete();
  };
  parts_.questions.explore({}, look);
  while (!complete) {
    const std::size_t known = wanted.size();
    parts_.questions.explore(Inquirer::goalFor(wanted), look);
    if (!complete && wanted.size() == known) throw Error("the rules cannot answer a question that the fact rests on");
  }
  return explanation;
}

Outline Inspector::countTokens() {
  constexpr std::size_t kSampleSize = 8;
  Outline outline;
  parts_.inspect([&] {
    std::uint64_t work = 10'000'000;
    TokenCounter counter(parts_.scheduler.instances(), parts_.rules.compiled());
    outline = counter.outlineWith(counter.count(kSampleSize, work));
  });
  return outline;
}

void Inspector::flushMemos() {
  const Parts::Busy busy(parts_);
  parts_.questions.flush();
}

}  // namespace retex::txn
