#pragma once

#include <span>

#include "rete/demand/demand.h"

// The readers of the facts that are given from outside, as against those that rules derive.
namespace retex::rete {

/// Adds the rules by which a pushed value takes the place of an item's own. Throws `Error` if an item's rules differ in
/// their aggregator.
void addOverrides(const Schema& schema, std::span<const CheckedRule> rules, Demand& demand);

/// Has the eager rules that conclude facts of these relations conclude them of their `statedOf` too.
void stateEagerHeads(const Variables& relations, std::span<CheckedRule> rules, Demand& demand);

/// Makes each `stated` pattern one of the copy that `separateStatedTriples` keeps.
void readStatedTriples(std::vector<Step>& steps);

/// In Jena's hybrid engine, forward rules do not see what backward rules prove. So `stated` patterns get a copy of the
/// triples that only pushes and forward rules add to.
void separateStatedTriples(std::span<CheckedRule> rules, Demand& demand);

}  // namespace retex::rete
