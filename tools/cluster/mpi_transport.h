#pragma once

#include "txn/cluster/transport.h"

namespace retex::tools {

/// The processes that `mpirun` has started, which it ends if one of them is lost. A process can make only one.
class MpiTransport final : public txn::Transport {
 public:
  MpiTransport();

  [[nodiscard]] unsigned rank() const override { return rank_; }
  [[nodiscard]] unsigned ranks() const override { return ranks_; }
  std::vector<txn::Parcel> swap(std::vector<txn::Parcel> parcels) noexcept override;
  /// Returns once all ranks have called it. A rank that ends without it counts as lost.
  static void leave();

 private:
  unsigned rank_ = 0;
  unsigned ranks_ = 1;
};

}  // namespace retex::tools
