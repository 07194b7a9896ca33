#include "tools/cluster/funnel.h"

#include <utility>

namespace retex::tools {

void Funnel::add(std::string_view prefix, const RowView& row) {
  constexpr std::size_t kBlock = std::size_t{128} * 1024;
  row.appendTo(lines_.append(prefix));
  lines_ += '\n';
  if (lines_.size() >= kBlock) pour(true);
}

void Funnel::finish() {
  while (pour(false)) {
  }
}

bool Funnel::pour(bool more) {
  bool anyHasMore = false;
  for (const txn::Parcel& parcel : rounds_.gather({more ? 1U : 0U, std::exchange(lines_, {})})) {
    spool_.append(parcel.bytes);
    anyHasMore = anyHasMore || parcel.word != 0;
  }
  return anyHasMore;
}

}  // namespace retex::tools
