#include "parser/bulk/line_loader.h"

#include <algorithm>
#include <exception>
#include <span>
#include <utility>

#include "rete/eval/threads.h"
#include "rete/terms/intern_table.h"

namespace retex::parser {

struct LineLoader::Round {
  [[nodiscard]] std::span<Piece> used() { return std::span(pieces).first(count); }

  std::vector<Piece> pieces;  ///< Their memory serves round after round.
  std::size_t count = 0;
  std::exception_ptr fault;  ///< It comes after the facts of the used pieces.
};

void LineLoader::load(const LineFormat& format) {
  // A small file starts no thread. Nor does a pipe, where reading ahead could hold back an error for any time.
  constexpr std::size_t kPiecesAlone = 16;
  format_ = &format;
  Round round;
  for (std::size_t done = 0; !allRead_; ++done) {
    if (done == kPiecesAlone && threads_ != nullptr && reader_.isRegularFile() && threads_->count() > 1) {
      loadOnAllThreads();
      break;
    }
    read(round, 1);
    for (Piece& piece : round.used()) {
      scanPlainLines(piece, format_->syntax, schema_, reader_.isUtf8());
      piece.fillKnownTerms(terms_);
    }
    complete(round);
    deliver(round);
  }
  reader_.finishAfter(completedLines_);
}

void LineLoader::loadOnAllThreads() {
  constexpr std::size_t kPiecesPerThread = 8;
  constexpr std::size_t kMostPieces = 48;
  const std::size_t pieces = std::min(kMostPieces, kPiecesPerThread * threads_->count());
  Round reading;
  Round preparing;
  Round finishing;
  read(preparing, pieces);
  while (preparing.count > 0 || preparing.fault || finishing.count > 0 || finishing.fault) {
    const bool isUtf8 = reader_.isUtf8();
    // The calling thread starts with the first item, so it is the one that makes terms and runs the sink.
    threads_->share(1 + preparing.count, [&](int /*thread*/, std::size_t item) {
      if (item == 0) return complete(finishing);
      scanPlainLines(preparing.pieces[item - 1], format_->syntax, schema_, isUtf8);
    });
    if (finishing.fault) return deliver(finishing);
    const std::size_t readingItem = 1 + preparing.count / 2;
    threads_->share(2 + preparing.count, [&](int /*thread*/, std::size_t item) {
      if (item == 0) return deliver(finishing);
      if (item == readingItem) return read(reading, pieces);
      preparing.pieces[item - (item < readingItem ? 1 : 2)].fillKnownTerms(terms_);
    });
    std::swap(finishing, preparing);
    std::swap(preparing, reading);
  }
}

void LineLoader::read(Round& round, std::size_t pieces) {
  round.pieces.resize(pieces);
  round.count = 0;
  try {
    while (!allRead_ && round.count < pieces) {
      allRead_ = !reader_.takeLines(round.pieces[round.count].text);
      if (!allRead_) ++round.count;
    }
  } catch (const Error&) {
    allRead_ = true;
    round.fault = std::current_exception();
  }
}

void LineLoader::complete(Round& round) {
  for (std::size_t at = 0; at < round.count; ++at) {
    try {
      complete(round.pieces[at]);
    } catch (const Error&) {
      round.count = at + 1;
      round.fault = std::current_exception();
    }
    round.pieces[at].fillRepeats();
  }
}

/// If it throws, the block has the facts before the fault.
void LineLoader::complete(Piece& piece) {
  constexpr std::size_t kAhead = 8;
  const rete::InternTable& table = terms_.table();
  FactBlock& block = piece.block;
  parsed_ = &block;
  scanned_.swap(block.facts);
  block.facts.clear();
  auto next = scanned_.begin();
  const auto keepUpTo = [&](auto end) { block.facts.insert(block.facts.end(), std::exchange(next, end), end); };
  for (std::size_t at = 0; at < piece.gaps.size(); ++at) {
    if (at + kAhead < piece.gaps.size()) table.prefetchSlot(piece.gaps[at + kAhead].hash);
    const Piece::Gap& gap = piece.gaps[at];
    if (gap.kind == Piece::Gap::Kind::Line) {
      keepUpTo(scanned_.begin() + gap.place);
      reader_.visit(gap.text, completedLines_ + gap.number);
      format_->parseLine();
      continue;
    }
    try {
      block.terms[gap.place] = gap.kind == Piece::Gap::Kind::Blank ? format_->blank(gap.text) : makeTerm(terms_, gap);
    } catch (const Error&) {
      keepUpTo(
          std::find_if(next, scanned_.end(), [&](const auto& fact) { return fact.first + fact.count > gap.place; }));
      throw;
    }
  }
  if (block.facts.empty()) {
    block.facts.swap(scanned_);
  } else {
    keepUpTo(scanned_.end());
  }
  completedLines_ += piece.lineCount;
}

void LineLoader::deliver(const Round& round) const {
  for (std::size_t at = 0; at < round.count; ++at) sink_(round.pieces[at].block);
  if (round.fault) std::rethrow_exception(round.fault);
}

}  // namespace retex::parser
