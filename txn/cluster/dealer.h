#pragma once

#include <deque>

#include "parser/fact_block.h"
#include "parser/facts/fact_line.h"
#include "rete/partition/census.h"
#include "rete/partition/layout.h"
#include "txn/cluster/link.h"
#include "txn/cluster/rounds.h"

namespace retex::txn {

/// A rank's part of the facts of one commit: rows of data files, and then lines, in turns.
struct Hand {
  struct Run {
    std::deque<Term> rows;  ///< Each is the number of its relation as an integer, and then its arguments.
    Batch lines;
  };
  std::vector<std::pair<std::string, std::size_t>> relations;  ///< Names and arities.
  std::deque<Run> runs;
};

/// Whether a change goes to every rank, and not to the homes of its facts.
bool concernsAllRanks(const Batch::Change& change);
void writeChange(ByteWriter& out, const Batch::Change& change);
void readChange(ByteCursor& in, Batch& batch);

/// Rank 0 reads all data, and deals each fact to its home. It does so with a dictionary of its own, which it keeps
/// emptying, so no rank has the terms of all facts.
class Dealer {
 public:
  Dealer(Rounds& rounds, const rete::Layout& layout);

  /// All ranks call it together, and each gets its hand in its own `terms`. Only the batch of rank 0 counts.
  Hand deal(const Batch& batch, const rete::Schema& schema, World& world);
  /// Keeps later RDF files from using the labels of the blank nodes in a value. It does so itself for what it deals.
  void keepBlanks(const rete::Terms& terms, Term value);
  /// All ranks call it together, and get the census of all that was ever dealt.
  const rete::Census& shareCensus();

 private:
  struct Source {
    std::uint32_t number = 0;  ///< In the hands.
    rete::Placement home;
    rete::Sample* sample = nullptr;
  };

  void read(const Batch& batch, const rete::Schema& schema);
  /// Gives its home, too.
  std::pair<const Source&, unsigned> locate(std::string_view relation, Tuple values, bool pushed);
  void dealRows(const parser::FactBlock& block);
  void dealLine(const Batch::Change& change, const rete::Schema& schema);
  void tidyAfter(std::size_t facts);
  /// False after the last.
  bool takeRound(bool last);
  void pickUp(std::string_view bytes);

  Rounds& rounds_;
  const rete::Layout& layout_;
  rete::Census census_;
  LinkReader in_;
  Hand hand_;
  World* world_ = nullptr;

  // Of rank 0:
  rete::Terms scratch_;
  std::vector<Term> blanks_;  ///< They stay, since a later file must not use their labels.
  std::vector<bool> isListedBlank_;
  std::size_t collectAt_ = 0;
  std::vector<LinkWriter> out_;
  std::size_t unsent_ = 0;
  std::map<std::string, std::uint32_t, std::less<>> numbers_;
  std::map<std::string, Source, std::less<>> byRelation_;
  boost::unordered_flat_map<std::uint32_t, Source> byPredicate_;
  parser::ParsedFact fact_;
};

}  // namespace retex::txn
