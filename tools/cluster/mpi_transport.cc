#include "tools/cluster/mpi_transport.h"

#include <mpi.h>

#include <algorithm>
#include <chrono>
#include <thread>

// MPI's default handler ends the whole run at any error, so no result is checked.
namespace retex::tools {
namespace {

/// MPI's own waiting spins. A rank may wait long, as for a pipe, and its core may have other ranks to run.
void await(std::vector<MPI_Request>& requests) {
  using Clock = std::chrono::steady_clock;
  constexpr Clock::duration kLongestSpin = std::chrono::microseconds(200);
  constexpr Clock::duration kLongestNap = std::chrono::milliseconds(2);
  constexpr int kWaitsPerNap = 8;
  const Clock::time_point start = Clock::now();
  for (int done = 0;;) {
    MPI_Testall(static_cast<int>(requests.size()), requests.data(), &done, MPI_STATUSES_IGNORE);
    if (done != 0) return requests.clear();
    const Clock::duration waited = Clock::now() - start;
    if (waited < kLongestSpin) {
      std::this_thread::yield();
    } else {
      std::this_thread::sleep_for(std::min(waited / kWaitsPerNap, kLongestNap));
    }
  }
}

/// MPI counts in `int`.
template <class Post>
void inPieces(std::string& bytes, std::vector<MPI_Request>& requests, const Post& post) {
  constexpr std::size_t kPiece = std::size_t{1} << 30;
  for (std::size_t at = 0; at < bytes.size(); at += kPiece) {
    post(bytes.data() + at, static_cast<int>(std::min(kPiece, bytes.size() - at)), &requests.emplace_back());
  }
}

}  // namespace

MpiTransport::MpiTransport() {
  int number = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &number);
  MPI_Comm_rank(MPI_COMM_WORLD, &number);
  rank_ = number;
  MPI_Comm_size(MPI_COMM_WORLD, &number);
  ranks_ = number;
}

std::vector<txn::Parcel> MpiTransport::swap(std::vector<txn::Parcel> parcels) noexcept {
  struct Label {
    std::uint64_t word;
    std::uint64_t size;
  };
  std::vector<Label> sent(ranks_);
  std::vector<Label> heard(ranks_);
  for (unsigned peer = 0; peer < ranks_; ++peer) sent[peer] = {parcels[peer].word, parcels[peer].bytes.size()};
  std::vector<MPI_Request> requests(1);
  MPI_Ialltoall(sent.data(), 2, MPI_UINT64_T, heard.data(), 2, MPI_UINT64_T, MPI_COMM_WORLD, requests.data());
  await(requests);

  std::vector<txn::Parcel> received(ranks_);
  received[rank_] = std::move(parcels[rank_]);
  for (unsigned step = 1; step < ranks_; ++step) {
    const int peer = static_cast<int>((rank_ + step) % ranks_);
    received[peer] = {heard[peer].word, std::string(heard[peer].size, '\0')};
    inPieces(received[peer].bytes, requests, [peer](char* data, int size, MPI_Request* request) {
      MPI_Irecv(data, size, MPI_BYTE, peer, 0, MPI_COMM_WORLD, request);
    });
    inPieces(parcels[peer].bytes, requests, [peer](char* data, int size, MPI_Request* request) {
      MPI_Isend(data, size, MPI_BYTE, peer, 0, MPI_COMM_WORLD, request);
    });
  }
  await(requests);
  return received;
}

void MpiTransport::leave() {
  std::vector<MPI_Request> requests(1);
  MPI_Ibarrier(MPI_COMM_WORLD, requests.data());
  await(requests);
  MPI_Finalize();
}

}  // namespace retex::tools
