#pragma once

#include <string_view>

#include "rete/eval/budget.h"
#include "rete/eval/evaluator.h"
#include "rete/eval/threads.h"
#include "rete/store/store.h"
#include "rete/terms/intern_table.h"
#include "rete/terms/terms.h"
#include "txn/instances/copies.h"

namespace retex::txn {

using rete::FactRef;
using rete::isGround;
using rete::Term;
using rete::Tuple;
using rete::Values;
using rete::view;

/// Empty for triples.
inline std::string_view nameOf(rete::Relation relation) {
  return relation == rete::kTriples ? std::string_view() : relation->name();
}

/// The facts and the network that transactions act on.
struct World {
  World(rete::Limits limits, unsigned threadCount) : budget(std::move(limits)), threads(threadCount) {
    terms.table().onGrowth([this] { budget.pollSoon(); });
  }

  rete::Terms terms;
  rete::Store store;
  Copies copies{store};
  rete::Budget budget;
  mutable rete::Threads threads;
  rete::Evaluator evaluator{terms, store, budget, threads};
};

}  // namespace retex::txn
