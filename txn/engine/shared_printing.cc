#include "txn/engine/shared_printing.h"

#include <algorithm>

namespace retex::txn {

class SharedPrinting::View final : public RowView {
 public:
  View(SharedPrinting& batch, std::size_t at) : batch_(batch), at_(at) {}

  void appendTo(std::string& out) const override {
    if (!batch_.printed_) batch_.print();
    const std::size_t start = at_ % kShareSize == 0 ? 0 : batch_.ends_[at_ - 1];
    out.append(batch_.texts_[at_ / kShareSize], start, batch_.ends_[at_] - start);
  }

  [[nodiscard]] Fact toFact() const override {
    Fact fact;
    batch_.show_(batch_.facts_[at_], [&fact](const RowView& row) { fact = row.toFact(); });
    return fact;
  }

 private:
  SharedPrinting& batch_;
  std::size_t at_;
};

void SharedPrinting::flush() {
  for (std::size_t at = 0; at < facts_.size(); ++at) visit_(View(*this, at));
  facts_.clear();
  printed_ = false;
}

void SharedPrinting::print() {
  texts_.resize((facts_.size() + kShareSize - 1) / kShareSize);
  ends_.resize(facts_.size());
  threads_.share(texts_.size(), [this](int /*thread*/, std::size_t share) {
    std::string text = std::move(texts_[share]);  // Its neighbours in the vector are other threads'.
    text.clear();
    const RowVisitor append = [&text](const RowView& row) { row.appendTo(text); };
    for (std::size_t at = share * kShareSize; at < std::min(facts_.size(), (share + 1) * kShareSize); ++at) {
      show_(facts_[at], append);
      ends_[at] = text.size();
    }
    texts_[share] = std::move(text);
  });
  printed_ = true;
}

}  // namespace retex::txn
