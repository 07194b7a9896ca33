#pragma once

#include <functional>
#include <string_view>
#include <vector>

#include "txn/engine/parts.h"
#include "txn/insight/doubts.h"

namespace retex::txn {

/// Answers questions between commits, as the methods of `Engine` with the same names do. It changes nothing but memos.
class Inspector {
 public:
  explicit Inspector(Parts& parts) : parts_(parts) {}

  void query(std::string_view goal, const RowVisitor& visit, const QueryOptions& options = {});
  void forEachFact(const Selection& selection, const RowVisitor& visit);
  std::uint64_t count(const Selection& selection);
  std::vector<Diagnostic> contradictions();
  Explanation why(const FactInput& fact);
  Outline countTokens();
  void flushMemos();

 private:
  void read(const Selection& selection, const std::function<void(const Reader&)>& visit);
  Explanation explain(const std::string& relation, const Values& values);
  std::vector<Diagnostic> describe(const Doubts& doubts);

  Parts& parts_;
};

}  // namespace retex::txn
