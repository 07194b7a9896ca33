#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace retex::txn {

struct Parcel {
  std::uint64_t word = 0;
  std::string bytes;
};

/// Joins the processes of a cluster, its *ranks*. If one is lost, it ends the others.
class Transport {
 public:
  [[nodiscard]] virtual unsigned rank() const = 0;
  [[nodiscard]] virtual unsigned ranks() const = 0;
  /// All ranks call it together. It takes a parcel for each, and gives one from each.
  virtual std::vector<Parcel> swap(std::vector<Parcel> parcels) noexcept = 0;

 protected:
  ~Transport() = default;
};

}  // namespace retex::txn
