#pragma once

#include <functional>
#include <vector>

#include "retex/explanation.h"
#include "txn/engine/reader.h"

// A contradiction is a proposition that is both true and false. Each is given by its true fact.
namespace retex::txn {

/// Among the answers, and among the facts that the open commit has touched.
std::vector<FactRef> contradictionsMet(const World& world, const rete::Schema& schema, const Reader::Use& use);
std::vector<FactRef> allContradictions(const World& world, const rete::Schema& schema);

/// A warning with both proofs for each of the first few.
std::vector<Diagnostic> describeContradictions(
    const World& world, std::span<const FactRef> facts,
    const std::function<Explanation(rete::Relation, const Values&)>& explain);

}  // namespace retex::txn
