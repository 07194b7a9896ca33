#include "parser/rdf/turtle.h"

#include <fmt/core.h>
#include <serd/serd.h>

#include <algorithm>
#include <memory>
#include <optional>
#include <utility>

#include "parser/facts/fact_parser.h"
#include "parser/rdf/serd_fault.h"
#include "parser/rdf/turtle_feed.h"
#include "parser/text/iri.h"
#include "parser/text/language_tag.h"
#include "rete/program/program.h"

namespace retex::parser {
namespace {

using rete::Term;
using SerdHandle = std::unique_ptr<SerdReader, decltype(&serd_reader_free)>;

std::string_view textOf(const SerdNode* node) {
  return node == nullptr ? std::string_view()
                         : std::string_view(reinterpret_cast<const char*>(node->buf), node->n_bytes);
}

class TurtleReader {
 public:
  TurtleReader(TextReader& reader, std::string baseIri, TripleBuilder& builder)
      : reader_(reader), builder_(builder), base_(std::move(baseIri)) {}

  void readDocument(SerdSyntax syntax) {
    feed_.emplace(reader_);
    const auto noError = [](void*) { return 0; };
    check(serd_reader_read_source(open(syntax).get(), onByte, noError, this, nullptr, 1));
  }

  void readLines(LineSyntax syntax, LineLoader& loader) {
    // serd keeps a little memory for each quad until its reader is freed.
    constexpr std::size_t kLinesPerReader = 4096;
    SerdHandle serd(nullptr, serd_reader_free);
    std::size_t parsed = 0;
    std::string line;
    const auto parseLine = [&] {
      if (Scanner scanner(reader_.name(), reader_.lineNumber(), reader_.line()); atLineEnd(scanner)) return;
      if (parsed++ % kLinesPerReader == 0) serd = open(syntax == LineSyntax::NQuads ? SERD_NQUADS : SERD_NTRIPLES);
      line = reader_.line();
      const SerdStatus status =
          serd_reader_read_string(serd.get(), reinterpret_cast<const std::uint8_t*>(line.c_str()));
      check(status);
      if (status == SERD_FAILURE) fail("expected a subject");
    };
    loader.load({syntax, [&](std::string_view label) { return builder_.labelledBlank(label); }, parseLine});
  }

 private:
  SerdHandle open(SerdSyntax syntax) {
    SerdHandle serd(serd_reader_new(syntax, this, nullptr, onBase, onPrefix, onStatement, nullptr), serd_reader_free);
    serd_reader_set_strict(serd.get(), true);
    serd_reader_set_error_sink(serd.get(), onError, this);
    return serd;
  }

  void check(SerdStatus status) const {
    builder_.rethrow();
    if (status > SERD_FAILURE) fail("invalid syntax");
  }

  template <typename Action>
  static SerdStatus callBack(void* handle, const Action& action) {
    TurtleReader& self = *static_cast<TurtleReader*>(handle);
    self.builder_.guard([&] { action(self); });
    return self.builder_.failed() ? SERD_ERR_UNKNOWN : SERD_SUCCESS;
  }

  /// After a fault the text ends, since serd goes on after some.
  static std::size_t onByte(void* buffer, std::size_t /*size*/, std::size_t /*count*/, void* handle) {
    char& byte = *static_cast<char*>(buffer);
    byte = 0;
    callBack(handle, [&](TurtleReader& self) { byte = self.feed_->next(); });
    return byte == 0 ? 0 : 1;
  }

  static SerdStatus onBase(void* handle, const SerdNode* iri) {
    return callBack(handle, [&](TurtleReader& self) { self.base_ = resolveIri(self.base_, textOf(iri)); });
  }

  static SerdStatus onPrefix(void* handle, const SerdNode* name, const SerdNode* iri) {
    return callBack(handle, [&](TurtleReader& self) {
      self.prefixes_.insert_or_assign(std::string(textOf(name)), resolveIri(self.base_, textOf(iri)));
    });
  }

  static SerdStatus onStatement(void* handle, SerdStatementFlags /*flags*/, const SerdNode* /*graph*/,
                                const SerdNode* subject, const SerdNode* predicate, const SerdNode* object,
                                const SerdNode* datatype, const SerdNode* language) {
    return callBack(handle, [&](TurtleReader& self) {
      const Term first = self.resource(subject);
      const Term second = self.resource(predicate);
      self.builder_.add(
          first, second,
          object->type == SERD_LITERAL ? self.literal(object, datatype, language) : self.resource(object));
    });
  }

  static SerdStatus onError(void* handle, const SerdError* error) {
    return callBack(handle, [&](TurtleReader& self) {
      SerdFault fault = describe(*error, self.feed_ ? "the text" : "the line");
      if (self.feed_) self.feed_->fail(std::move(fault.message), fault.bytesBack);
      self.reader_.fail(std::min(error->col - 1 - fault.bytesBack, self.reader_.line().size()),
                        std::move(fault.message));
    });
  }

  [[noreturn]] void fail(std::string message) const {
    if (feed_) feed_->fail(std::move(message));
    reader_.fail(0, std::move(message));
  }

  Term resource(const SerdNode* node) {
    if (node->type != SERD_BLANK) return builder_.iri(iriOf(node));
    const std::string_view label = textOf(node);
    if (!feed_) return builder_.labelledBlank(label);
    return label[0] == TurtleFeed::kLabelMark ? builder_.labelledBlank(label.substr(1))
                                              : builder_.anonymousBlank(label.substr(1));
  }

  Term literal(const SerdNode* text, const SerdNode* datatype, const SerdNode* language) {
    if (language != nullptr && !isLanguageTag(textOf(language)))
      fail(fmt::format("{} is not {}", inQuotes(textOf(language)), kLanguageTag));
    return builder_.literal(joinSurrogates(textOf(text), literal_), textOf(language),
                            datatype == nullptr ? std::string_view() : iriOf(datatype));
  }

  /// Valid until the next call.
  std::string_view iriOf(const SerdNode* node) {
    const std::string_view text = joinSurrogates(textOf(node), escapedIri_);
    if (node->type == SERD_URI) {
      if (!schemeOf(text).empty()) return text;
      return iri_ = resolveIri(base_, text);
    }
    const std::size_t colon = text.find(':');
    const auto found = prefixes_.find(text.substr(0, colon));
    if (colon == std::string_view::npos || found == prefixes_.end()) failAtName(text);
    return iri_.assign(found->second).append(text.substr(colon + 1));
  }

  [[noreturn]] void failAtName(std::string_view name) const {
    if (!feed_) {
      reader_.fail(reader_.line().find(name),
                   fmt::format("{} is not an IRI in '<' and '>'; is this file Turtle?", inQuotes(name)));
    }
    const std::size_t colon = name.find(':');
    if (colon == std::string_view::npos) fail(fmt::format("{} is neither an IRI nor a prefixed name", inQuotes(name)));
    std::vector<std::string> known;
    for (const auto& [prefix, iri] : prefixes_) known.push_back(prefix);
    const std::string_view prefix = name.substr(0, colon);
    feed_->failAtPrefix(prefix, fmt::format("unknown prefix {}{}", inQuotes(prefix), rete::suggestion(prefix, known)));
  }

  /// Java writes a rare character as two `\u` halves, which serd encodes one by one.
  std::string_view joinSurrogates(std::string_view text, std::string& buffer) const {
    if (text.find('\xED') == std::string_view::npos) return text;
    buffer.clear();
    while (true) {
      const std::size_t valid = validUtf8Length(text);
      buffer += text.substr(0, valid);
      text.remove_prefix(valid);
      if (text.empty()) return buffer;
      const auto byte = [&](std::size_t index) -> char32_t { return static_cast<unsigned char>(text[index]); };
      if (text.size() < 6 || byte(1) >> 4 != 0xA || byte(3) != 0xED || byte(4) >> 4 != 0xB) {
        fail("an escape names half of a Unicode character");
      }
      const auto half = [&](std::size_t start) { return (byte(start + 1) & 0x0F) << 6 | (byte(start + 2) & 0x3F); };
      appendUtf8(buffer, 0x10000 + (half(0) << 10 | half(3)));
      text.remove_prefix(6);
    }
  }

  TextReader& reader_;
  TripleBuilder& builder_;
  std::optional<TurtleFeed> feed_;
  std::string base_;
  rete::Prefixes prefixes_;
  std::string iri_;
  std::string escapedIri_;
  std::string literal_;
};

}  // namespace

void readTurtle(TurtleSyntax syntax, TextReader& reader, const std::string& baseIri, TripleBuilder& builder) {
  TurtleReader(reader, baseIri, builder).readDocument(syntax == TurtleSyntax::TriG ? SERD_TRIG : SERD_TURTLE);
}

void readRdfLines(rete::Terms& terms, LineSyntax syntax, TextReader& reader, const std::string& baseIri,
                  LineLoader& loader) {
  const FactSink sink = [&](std::string_view relation, rete::Tuple triple) { loader.add(relation, triple); };
  TripleBuilder builder(terms, sink);
  TurtleReader(reader, baseIri, builder).readLines(syntax, loader);
}

}  // namespace retex::parser
