#include "txn/cluster/node_post.h"

namespace retex::txn {
namespace {

class Delivery final : public rete::linear::Border::In {
 public:
  Delivery(rete::Terms& terms, std::string_view bytes, LinkReader& link) : cursor_(terms, bytes), link_(link) {}

  bool atEnd() override { return cursor_.atEnd(); }
  std::uint64_t number() override { return cursor_.number(); }
  std::string_view text() override { return cursor_.text(); }
  Term term() override { return link_.value(cursor_); }

 private:
  TermCursor cursor_;
  LinkReader& link_;
};

}  // namespace

NodePost::NodePost(rete::Terms& terms, Rounds& rounds, const rete::Layout& layout)
    : terms_(terms), rounds_(rounds), byNode_(layout.by(0)) {
  for (unsigned rank = 0; rank < rounds.ranks(); ++rank) peers_.emplace_back(terms, rounds.ranks());
}

void NodePost::forget() {
  for (Peer& peer : peers_) peer.out.forget();
}

NodePost::Out& NodePost::messageTo(unsigned rank) {
  ++sentCount_;
  return peers_[rank];
}

std::vector<std::uint64_t> NodePost::exchange(std::uint64_t word, const std::function<void(In&)>& read) {
  std::vector<Parcel> parcels;
  for (Peer& peer : peers_) parcels.push_back({word, peer.out.take()});
  std::vector<std::uint64_t> words;
  for (Parcel& parcel : rounds_.meet(std::move(parcels))) {
    const std::string bytes = std::move(parcel.bytes);
    Delivery delivery(terms_, bytes, peers_[words.size()].in);
    read(delivery);
    words.push_back(parcel.word);
  }
  return words;
}

}  // namespace retex::txn
