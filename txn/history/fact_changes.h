#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "retex/demand.h"
#include "txn/log/term_codec.h"

// The bodies of the rows of the history. docs/storage.md is their specification.
namespace retex::txn {

struct FactChange {
  std::string_view relation;  ///< Empty for a triple.
  Tuple values;
  std::uint64_t copies = 0;  ///< Afterwards.
  bool wasThere = false;
};

class FactChangeWriter {
 public:
  explicit FactChangeWriter(const rete::Terms& terms) : out_(terms) {}

  /// The name must last until `take`.
  void add(const FactChange& change);
  [[nodiscard]] std::size_t size() const { return out_.size(); }
  std::string take();

 private:
  TermWriter out_;
  std::optional<std::pair<std::string_view, std::size_t>> relation_;
};

/// Throws `Damaged`.
void readFactChanges(rete::Terms& terms, std::string_view body, const std::function<void(const FactChange&)>& visit);

/// The body of a `Base` or `Rules` row.
struct PastRules {
  std::optional<MemoPolicy> memo;
  std::string_view rules;  ///< As `Recorder::rules` gives them.

  [[nodiscard]] std::string encode() const;
  static PastRules decode(std::string_view body);
};

}  // namespace retex::txn
