#pragma once

#include <boost/unordered/unordered_flat_map.hpp>
#include <boost/unordered/unordered_flat_set.hpp>
#include <cstdint>
#include <string>

#include "retex/extension.h"
#include "retex/value.h"

namespace retex::tools {

/// Stands in for every external. A call passes unless it is refused, and equal calls give equal outputs.
class SimulatedOutside final : public Transition {
 public:
  /// A call is named by its inputs, which compare by value.
  void refuse(Fact call);
  void allow(const Fact& call);

  Outputs apply(const Call& call) override;
  void rollback(const Call& /*call*/) override {}

 private:
  struct CallHash {
    std::size_t operator()(const Fact& call) const;
  };

  /// From 1 for each external, in the order in which its distinct calls first passed.
  std::int64_t serialOf(const Call& call);

  boost::unordered_flat_set<Fact, CallHash> refused_;
  boost::unordered_flat_map<Fact, std::int64_t, CallHash> serials_;
  boost::unordered_flat_map<std::string, std::int64_t> lastSerials_;
};

}  // namespace retex::tools
