#include "parser/facts/changes.h"

#include <fmt/core.h>

#include <array>
#include <filesystem>
#include <optional>

#include "parser/facts/fact_parser.h"
#include "parser/facts/rdf_patch.h"
#include "parser/files.h"
#include "parser/text/text_reader.h"

namespace retex::parser {
namespace {

bool hasPatchEnding(const std::string& path) { return endingOf(path) == ".rdfp" || endingOf(path) == ".patch"; }

}  // namespace

bool isChangesFile(const std::string& path) { return endingOf(path) == ".changes" || hasPatchEnding(path); }

class ChangesReader::State {
 public:
  State(const std::string& path, const Files* files)
      : reader_(path, files), files_(files), folder_(std::filesystem::path(withoutInputMark(path)).parent_path()) {
    if (isChangesFile(path)) isPatch_ = hasPatchEnding(path);
  }

  bool next(Batch& batch) {
    if (!isPatch_) isPatch_ = startsAsPatch();
    return *isPatch_ ? patch_.next(batch) : nextOfChanges(batch);
  }

 private:
  bool startsAsPatch() {
    while (reader_.next()) {
      if (Scanner scanner({}, 1, reader_.line()); atLineEnd(scanner)) continue;
      reader_.unread();
      return isPatchRow(reader_.line());
    }
    return false;
  }

  bool nextOfChanges(Batch& batch) {
    batch.clear();
    while (reader_.next()) {
      Scanner scanner(reader_.name(), reader_.lineNumber(), reader_.line());
      if (atLineEnd(scanner)) continue;
      if (scanner.accept('+')) {
        batch.push(factAt(scanner));
      } else if (scanner.accept('-')) {
        batch.withdraw(factAt(scanner));
      } else if (const std::string_view word = scanner.takeWord(isNameCharacter); word != "commit") {
        addInstruction(word, scanner, batch);
      } else if (atLineEnd(scanner)) {
        return true;
      } else {
        scanner.failExpecting("the end of the line after 'commit'");
      }
    }
    return !batch.changes().empty();
  }

  void addInstruction(std::string_view word, Scanner& scanner, Batch& batch) const {
    if (word == "load") {
      batch.load(pathAt(scanner));
    } else if (word == "unload") {
      batch.unload(pathAt(scanner));
    } else if (word == "refuse") {
      batch.revoke(factAt(scanner));
    } else if (word == "allow") {
      batch.allow(factAt(scanner));
    } else if (word == "settle") {
      batch.settle(factAt(scanner));
    } else {
      failAtUnknown(word, scanner);
    }
  }

  [[noreturn]] static void failAtUnknown(std::string_view word, Scanner& scanner) {
    const bool fact = scanner.peek() == '(' || scanner.peek() == '<' || scanner.peek() == '!' || word.starts_with("_:");
    scanner.seek(scanner.offset() - word.size());
    if (fact) scanner.fail("a fact needs '+' or '-' before it");
    const std::array<std::string, 6> known = {"commit", "load", "unload", "refuse", "allow", "settle"};
    const std::string nearest = word.empty() ? "" : rete::suggestion(word, known);
    if (nearest.empty()) scanner.failExpecting("+, -, commit, load, unload, refuse, allow or settle");
    scanner.fail(fmt::format("unknown instruction {}{}", inQuotes(word), nearest));
  }

  FactLine factAt(Scanner& scanner) const {
    if (atLineEnd(scanner)) scanner.failExpecting("a fact");
    return {std::string(reader_.line()), scanner.offset(), reader_.name(), reader_.lineNumber()};
  }

  std::string pathAt(Scanner& scanner) const {
    const std::string path(nameAt(scanner));
    const std::filesystem::path beside = folder_ / path;
    std::error_code unknown;
    const bool found = files_ != nullptr ? files_->contains(beside.lexically_normal().string())
                                         : std::filesystem::exists(beside, unknown);
    return found ? beside.string() : path;
  }

  /// In quotes, or up to a comment. A `#` inside a word is part of the name.
  static std::string_view nameAt(Scanner& scanner) {
    if (atLineEnd(scanner)) scanner.failExpecting("the name of a file");
    const std::size_t start = scanner.offset();
    if (const char quote = scanner.peek(); isQuote(quote)) {
      scanner.advance();
      const std::string_view name = scanner.takeWhile([quote](char c) { return c != quote; });
      if (!scanner.accept(quote)) scanner.failAt(start, "this name has no closing quote");
      if (name.empty()) scanner.failAt(start, "the name of the file is empty");
      if (!atLineEnd(scanner)) scanner.failExpecting("the end of the line after the name");
      return name;
    }
    while (!atLineEnd(scanner)) scanner.takeWhile([](char c) { return !isBlank(c); });
    return trimmed(scanner.since(start));
  }

  TextReader reader_;
  const Files* files_;
  std::filesystem::path folder_;
  std::optional<bool> isPatch_;
  PatchReader patch_{reader_};
};

ChangesReader::ChangesReader(const std::string& path, const Files* files)
    : state_(std::make_unique<State>(path, files)) {}

ChangesReader::~ChangesReader() = default;

bool ChangesReader::next(Batch& batch) { return state_->next(batch); }

}  // namespace retex::parser
