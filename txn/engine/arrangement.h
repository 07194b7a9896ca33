#pragma once

#include <vector>

#include "rete/program/pipeline.h"
#include "rete/store/store.h"

namespace retex::txn {

/// Sorts and slices rows of a goal's answers. Ties go by the shown values, so a slice depends on the facts alone.
void arrange(const rete::Terms& terms, const rete::Table& answers, const rete::Presentation& presentation,
             std::vector<rete::FactRef>& rows);

}  // namespace retex::txn
