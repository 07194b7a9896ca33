#include "parser/rdf/rdf_xml.h"

#include <fmt/core.h>
#include <raptor2.h>

#include "parser/rdf/xml_guard.h"
#include "parser/text/language_tag.h"
#include "rete/base/owned.h"

namespace retex::parser {
namespace {

using rete::Term;

const unsigned char* bytesOf(std::string_view text) { return reinterpret_cast<const unsigned char*>(text.data()); }

std::string_view textOf(const unsigned char* bytes, std::size_t length) {
  return bytes == nullptr ? std::string_view() : std::string_view(reinterpret_cast<const char*>(bytes), length);
}

std::string_view textOf(raptor_uri* uri) {
  if (uri == nullptr) return {};
  std::size_t length = 0;
  const unsigned char* bytes = raptor_uri_as_counted_string(uri, &length);
  return textOf(bytes, length);
}

class RdfXmlReader {
 public:
  RdfXmlReader(TextReader& reader, TripleBuilder& builder) : reader_(reader), builder_(builder) {}

  void read(const std::string& baseIri) {
    const auto world = rete::own(raptor_new_world(), raptor_free_world);
    raptor_world_set_flag(world.get(), RAPTOR_WORLD_FLAG_WWW_SKIP_INIT_FINISH, 1);
    raptor_world_set_log_handler(world.get(), this, onMessage);
    raptor_world_set_generate_bnodeid_handler(world.get(), this, onBlank);
    const auto parser = rete::own(raptor_new_parser(world.get(), "rdfxml"), raptor_free_parser);
    raptor_parser_set_option(parser.get(), RAPTOR_OPTION_NO_NET, nullptr, 1);
    raptor_parser_set_option(parser.get(), RAPTOR_OPTION_NO_FILE, nullptr, 1);
    raptor_parser_set_option(parser.get(), RAPTOR_OPTION_LOAD_EXTERNAL_ENTITIES, nullptr, 0);
    raptor_parser_set_statement_handler(parser.get(), this, onStatement);
    const auto base = rete::own(raptor_new_uri(world.get(), bytesOf(baseIri)), raptor_free_uri);
    check(raptor_parser_parse_start(parser.get(), base.get()));
    XmlGuard guard;
    std::string line;
    for (bool first = true; reader_.next(); first = false) {
      guard.check(Scanner(reader_.name(), reader_.lineNumber(), reader_.line()));
      line.assign(first ? trimmed(reader_.line()) : reader_.line()) += '\n';
      if (first) declareUtf8(line);
      feed(parser.get(), line);
    }
    ending_ = true;
    check(raptor_parser_parse_chunk(parser.get(), nullptr, 0, 1));
  }

 private:
  /// The reader has converted the text.
  static void declareUtf8(std::string& line) {
    const std::string_view declared = declaredXmlEncoding(line);
    if (!declared.empty())
      line.replace(static_cast<std::size_t>(declared.data() - line.data()), declared.size(), "UTF-8");
  }

  /// A line at a time, so that a fault is on the reader's line. libxml2 refuses huge pieces.
  void feed(raptor_parser* parser, std::string_view text) {
    constexpr std::size_t kLargestPiece = 1 << 16;
    for (std::size_t start = 0; start < text.size(); start += kLargestPiece) {
      const std::string_view piece = text.substr(start, kLargestPiece);
      check(raptor_parser_parse_chunk(parser, bytesOf(piece), piece.size(), 0));
    }
  }

  void check(int status) const {
    builder_.rethrow();
    if (status != 0) fail(ending_ ? "the XML ends too early" : "invalid RDF/XML");
  }

  [[noreturn]] void fail(std::string_view message) const {
    throw Error(Diagnostic{.file = reader_.name(),
                           .line = reader_.lineNumber(),
                           .message = std::string(message),
                           .sourceLine = std::string(reader_.line())});
  }

  static void onMessage(void* handle, raptor_log_message* message) {
    RdfXmlReader& self = *static_cast<RdfXmlReader*>(handle);
    if (message->level < RAPTOR_LOG_LEVEL_ERROR) return;
    self.builder_.guard([&] { self.fail(self.ending_ ? "the XML ends too early" : trimmed(message->text)); });
  }

  /// Takes the label that the file wrote, if any. A made one is a number, which no XML name is.
  static unsigned char* onBlank(void* handle, unsigned char* written) {
    if (written != nullptr) return written;
    constexpr std::size_t kSize = 24;
    auto* made = static_cast<char*>(raptor_calloc_memory(kSize, 1));
    if (made != nullptr) fmt::format_to_n(made, kSize - 1, "{}", ++static_cast<RdfXmlReader*>(handle)->blanks_);
    return reinterpret_cast<unsigned char*>(made);
  }

  static void onStatement(void* handle, raptor_statement* statement) {
    RdfXmlReader& self = *static_cast<RdfXmlReader*>(handle);
    self.builder_.guard([&] {
      const Term subject = self.termOf(*statement->subject);
      const Term predicate = self.termOf(*statement->predicate);
      self.builder_.add(subject, predicate, self.termOf(*statement->object));
    });
  }

  Term termOf(const raptor_term& term) {
    if (term.type == RAPTOR_TERM_TYPE_URI) return builder_.iri(textOf(term.value.uri));
    if (term.type == RAPTOR_TERM_TYPE_BLANK) {
      const std::string_view label = textOf(term.value.blank.string, term.value.blank.string_len);
      return !label.empty() && isDigit(label[0]) ? builder_.anonymousBlank(label) : builder_.labelledBlank(label);
    }
    const raptor_term_literal_value& literal = term.value.literal;
    const std::string_view language = textOf(literal.language, literal.language_len);
    if (!language.empty() && !isLanguageTag(language))
      fail(fmt::format("{} is not {}", inQuotes(language), kLanguageTag));
    return builder_.literal(textOf(literal.string, literal.string_len), language, textOf(literal.datatype));
  }

  TextReader& reader_;
  TripleBuilder& builder_;
  std::size_t blanks_ = 0;
  bool ending_ = false;
};

}  // namespace

bool startsAsXml(TextReader& reader) {
  while (reader.next()) {
    const std::string_view line = trimmed(reader.line());
    if (line.empty()) continue;
    reader.unread();
    if (line.starts_with("<?") || line.starts_with("<!")) return true;
    // An IRI has no space, and a root element has one before its namespaces.
    const std::size_t end = line.find_first_of(" \t>");
    return line[0] == '<' && (end == std::string_view::npos || line[end] != '>');
  }
  return false;
}

void readRdfXml(TextReader& reader, const std::string& baseIri, TripleBuilder& builder) {
  RdfXmlReader(reader, builder).read(baseIri);
}

}  // namespace retex::parser
