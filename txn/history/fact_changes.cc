#include "txn/history/fact_changes.h"

namespace retex::txn {

void FactChangeWriter::add(const FactChange& change) {
  if (const std::pair relation(change.relation, change.values.size()); std::exchange(relation_, relation) != relation) {
    out_.number(0);
    out_.text(change.relation);
    out_.number(change.values.size());
  }
  out_.number(change.copies * 2 + (change.wasThere ? 1 : 0));
  for (const Term value : change.values) out_.term(value);
}

std::string FactChangeWriter::take() {
  relation_.reset();
  return out_.take();
}

void readFactChanges(rete::Terms& terms, std::string_view body, const std::function<void(const FactChange&)>& visit) {
  std::optional<std::string_view> relation;
  Values values;
  for (TermCursor in(terms, body); !in.atEnd();) {
    const std::uint64_t entry = in.number();
    if (entry == 0) {
      relation = in.text();
      values.resize(in.count());
      continue;
    }
    if (!relation) throw Damaged("a fact of the history has no relation");
    for (Term& value : values) value = in.term();
    visit({*relation, view(values), entry / 2, entry % 2 == 1});
  }
}

std::string PastRules::encode() const {
  ByteWriter out;
  out.number(memo ? static_cast<std::uint64_t>(*memo) + 1 : 0);
  out.text(rules);
  return out.takeBytes();
}

PastRules PastRules::decode(std::string_view body) {
  ByteCursor in(body);
  const std::uint64_t memo = in.number();
  if (memo > static_cast<std::uint64_t>(MemoPolicy::None) + 1) throw Damaged("a policy is of no known kind");
  return {memo == 0 ? std::nullopt : std::optional(static_cast<MemoPolicy>(memo - 1)), in.text()};
}

}  // namespace retex::txn
