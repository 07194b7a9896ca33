#include "txn/cluster/rounds.h"

#include <algorithm>
#include <numeric>

namespace retex::txn {
namespace {

constexpr std::uint64_t kFailed = ~std::uint64_t{0};

/// Those of the lowest rank that has failed, or none.
std::vector<Diagnostic> failureIn(const std::vector<Parcel>& parcels) {
  const auto failed = std::ranges::find(parcels, kFailed, &Parcel::word);
  if (failed == parcels.end()) return {};
  ByteCursor in(failed->bytes);
  return readDiagnostics(in);
}

}  // namespace

std::vector<Parcel> Rounds::swap(std::vector<Parcel> parcels) {
  const auto foreignBytes = [&] {
    std::uint64_t bytes = 0;
    for (unsigned peer = 0; peer < ranks(); ++peer) {
      if (peer != rank()) bytes += 2 * sizeof(std::uint64_t) + parcels[peer].bytes.size();
    }
    return bytes;
  };
  ++traffic_.rounds;
  traffic_.bytesSent += foreignBytes();
  parcels = transport_.swap(std::move(parcels));
  traffic_.bytesReceived += foreignBytes();
  return parcels;
}

std::vector<Parcel> Rounds::meet(std::vector<Parcel> parcels) {
  parcels = swap(std::move(parcels));
  std::vector<Diagnostic> errors = failureIn(parcels);
  if (errors.empty()) return parcels;
  failureIsKnown_ = true;
  throw Error(std::move(errors));
}

std::vector<std::uint64_t> Rounds::compare(std::uint64_t word) {
  std::vector<std::uint64_t> words;
  for (const Parcel& parcel : meet(std::vector(ranks(), Parcel{word}))) words.push_back(parcel.word);
  return words;
}

std::uint64_t Rounds::total(std::uint64_t word) {
  const std::vector<std::uint64_t> words = compare(word);
  return std::reduce(words.begin(), words.end());
}

Parcel Rounds::broadcast(const Parcel& parcel) {
  return std::move(meet(std::vector(ranks(), rank() == 0 ? parcel : Parcel())).front());
}

std::vector<Parcel> Rounds::gather(Parcel parcel) {
  std::vector<Parcel> parcels(ranks(), Parcel{parcel.word});
  parcels[0] = std::move(parcel);
  return meet(std::move(parcels));
}

std::vector<Diagnostic> Rounds::agreeOnFailure(std::vector<Diagnostic> errors) {
  if (std::exchange(failureIsKnown_, false)) return errors;
  ByteWriter out;
  writeDiagnostics(out, errors);
  return failureIn(swap(std::vector(ranks(), Parcel{kFailed, out.takeBytes()})));
}

void writeDiagnostics(ByteWriter& out, std::span<const Diagnostic> diagnostics) {
  out.number(diagnostics.size());
  for (const Diagnostic& diagnostic : diagnostics) {
    out.number(static_cast<std::uint64_t>(diagnostic.severity));
    out.text(diagnostic.file);
    out.number(diagnostic.line);
    out.number(diagnostic.column);
    out.text(diagnostic.message);
    out.text(diagnostic.sourceLine);
    out.number(diagnostic.details.size());
    for (const std::string& detail : diagnostic.details) out.text(detail);
  }
}

std::vector<Diagnostic> readDiagnostics(ByteCursor& in) {
  std::vector<Diagnostic> diagnostics(in.count());
  for (Diagnostic& diagnostic : diagnostics) {
    diagnostic.severity = static_cast<Diagnostic::Severity>(in.number());
    diagnostic.file = in.text();
    diagnostic.line = in.number();
    diagnostic.column = in.number();
    diagnostic.message = in.text();
    diagnostic.sourceLine = in.text();
    diagnostic.details.resize(in.count());
    for (std::string& detail : diagnostic.details) detail = in.text();
  }
  return diagnostics;
}

}  // namespace retex::txn
