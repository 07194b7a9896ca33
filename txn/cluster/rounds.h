#pragma once

#include <span>

#include "retex/error.h"
#include "txn/cluster/transport.h"
#include "txn/log/bytes.h"

namespace retex::txn {

/// All that ranks say to each other goes in rounds, which they take together.
///
/// Every round has the same form. So a rank that meets an error can tell it in whichever round the others are at, and
/// they then throw it as an `Error`.
class Rounds {
 public:
  struct Traffic {
    std::uint64_t rounds = 0;
    std::uint64_t bytesSent = 0;
    std::uint64_t bytesReceived = 0;
  };

  explicit Rounds(Transport& transport) : transport_(transport) {}

  [[nodiscard]] unsigned rank() const { return transport_.rank(); }
  [[nodiscard]] unsigned ranks() const { return transport_.ranks(); }
  [[nodiscard]] const Traffic& traffic() const { return traffic_; }

  /// A parcel for each rank, and then one from each. Words must be below 2^63.
  std::vector<Parcel> meet(std::vector<Parcel> parcels);
  /// The words of all ranks.
  std::vector<std::uint64_t> compare(std::uint64_t word);
  /// Their sum.
  std::uint64_t total(std::uint64_t word);
  /// The parcel of rank 0.
  Parcel broadcast(const Parcel& parcel);
  /// The words of all ranks, and on rank 0 their bytes.
  std::vector<Parcel> gather(Parcel parcel);

  /// Each rank calls it once after an error, whether its own or one that a round threw. All get the same.
  std::vector<Diagnostic> agreeOnFailure(std::vector<Diagnostic> errors);

 private:
  std::vector<Parcel> swap(std::vector<Parcel> parcels);

  Transport& transport_;
  Traffic traffic_;
  bool failureIsKnown_ = false;
};

void writeDiagnostics(ByteWriter& out, std::span<const Diagnostic> diagnostics);
std::vector<Diagnostic> readDiagnostics(ByteCursor& in);

}  // namespace retex::txn
